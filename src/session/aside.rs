//! An operation of a recorded program that no one `.pool` line can say: a pool's reset or upkeep,
//! or anything that comes with a fault.

use crate::tape::Act;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aside {
    pub keyword: &'static str,
    /// One for each of its events that is an act.
    pub acts: Vec<Act>,
}
