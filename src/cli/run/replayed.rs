//! What is left of a file once `run` has replayed it.

use crate::engine::{FaultLog, Machine};
use crate::import::{ChosenAllocator, Trace};
use crate::session::Catalog;

pub(super) struct Replayed {
    pub trace: Trace,
    pub choice: ChosenAllocator,
    pub machine: Machine,
    pub catalog: Catalog,
    pub faults: FaultLog,
}
