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

/// In the order in which they happened. `machine` has come at least as far as the fault.
pub fn trail(
    fault: &Fault,
    reel: &Reel,
    heap: &Inferred,
    machine: &Machine,
    catalog: &Catalog,
) -> Vec<Clue> {
    let history = History::of(reel.leading_to(fault.at.op, RECENT_BYTES));
    let mut leads: Vec<_> = search::leads_to(fault, &history)
        .into_iter()
        .enumerate()
        .collect();
    leads.sort_by_key(|(_, lead)| lead.record());
    let teller = Teller {
        history: &history,
        heap,
        machine,
        catalog,
    };
    let clues = leads
        .into_iter()
        .filter_map(|(rank, lead)| teller.tell(lead, rank));
    clues.collect()
}
