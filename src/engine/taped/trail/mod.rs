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
use history::{History, Record};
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
    // A global that is set as the allocator starts is a constant, and seldom the matter.
    let is_setting = |record: &Record| {
        let symbols = &heap.source.specimen.symbols;
        record.op == 1 && record.call == 0 && symbols.global_at(record.extent.start).is_some()
    };
    let mut near = 0;
    for found in &mut leads {
        let is_dull = is_setting(&history.records[found.lead.record()]);
        found.is_near = !is_dull && (near == 0 || found.is_near && near < MOST_NEAR);
        near += usize::from(found.is_near);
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
