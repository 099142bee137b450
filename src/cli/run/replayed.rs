//! What is left of a file once `run` has replayed it.

use super::in_program::Repeats;
use crate::cli::choice::Choice;
use crate::engine::{FaultLog, Totals, Trails};
use crate::import::Trace;
use crate::session::Catalog;

pub(super) struct Replayed {
    pub trace: Trace,
    pub choice: Choice,
    pub totals: Totals,
    pub catalog: Catalog,
    pub faults: FaultLog,
    pub trails: Trails,
    /// A recorded program has its faults here instead.
    pub repeats: Option<Repeats>,
}
