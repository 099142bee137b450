//! The trail of a fault: the earlier writes that led to it. The line that crashes is seldom the
//! line at fault.

mod history;
mod search;
mod telling;

use super::deck::RECENT_BYTES;
use super::infer::Inferred;
use crate::engine::books::Fault;
use crate::engine::machine::Machine;
use crate::session::Catalog;
use crate::tape::Reel;
use history::History;
pub use telling::Clue;
use telling::Teller;

const MOST_NEAR: usize = 5;

/// In the order in which they happened. `machine` has come at least as far as the fault.
pub fn trail(
    fault: &Fault,
    reel: &Reel,
    heap: &Inferred,
    machine: &Machine,
    catalog: &Catalog,
) -> Vec<Clue> {
    let history = History::of(reel.leading_to(fault.at.op, RECENT_BYTES));
    let mut leads = search::leads_to(fault, &history);
    // The first is always told, and only the first few of the near ones.
    for (rank, found) in leads.iter_mut().enumerate() {
        found.is_near = rank == 0 || found.is_near && rank < MOST_NEAR;
    }
    leads.sort_by_key(|found| found.lead.record());
    let teller = Teller {
        history: &history,
        heap,
        machine,
        catalog,
    };
    leads
        .iter()
        .filter_map(|found| teller.tell(found))
        .collect()
}
