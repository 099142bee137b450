//! What pools would save against the system heap, on a user's own sequence.

use std::time::Duration;

use super::effort::Effort;
use super::race::race;
use super::script::{FEWEST_TRUSTED_CALLS, contenders_for_script};
use crate::allocators::Spec;
use crate::session::OpLog;

const MOST_TIMED_OPS: usize = 2_000_000;
const EFFORT: Effort = Effort {
    sample: Duration::from_millis(10),
    ..Effort::QUICK
};

/// Times are nanoseconds per call.
#[derive(Clone, Debug)]
pub struct Gains {
    pub calls_timed: u64,
    pub system: f64,
    /// One for each pool, in the order given.
    pub pools: Vec<Gain>,
}

#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub time: f64,
    /// Whether it beat the heap in nearly every turn, so that the gain is no accident.
    pub is_clear: bool,
}

/// `None` if there are too few calls to trust a time.
pub fn time_gains(specs: &[Spec], ops: &OpLog) -> Option<Gains> {
    let (contenders, calls_timed) = contenders_for_script(specs, ops, MOST_TIMED_OPS);
    if calls_timed < FEWEST_TRUSTED_CALLS || specs.is_empty() {
        return None;
    }
    let standings = race(contenders, EFFORT);
    let (system, pools) = standings.split_first()?;
    let pools = pools.iter().map(|pool| Gain {
        // By the ratio within each turn, which a machine's drift leaves alone.
        time: system.median / pool.speed_against(system),
        is_clear: pool.mostly_beats(system),
    });
    Some(Gains {
        calls_timed,
        system: system.median,
        pools: pools.collect(),
    })
}
