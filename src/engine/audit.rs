//! Checks an allocator's bytes against themselves and against the ledger.
//!
//! For a whole pool: every chain ends properly, no byte is free twice, no live byte is free or
//! unmapped, and in a design that recycles, the bytes ever handed out = live bytes + chained bytes.

use super::Machine;
use crate::allocators::layout::{Break, Outline, RegionView, SpanKind};
use crate::memory::{Address, Extent, Sandbox, Size};

/// About how many items an audit would visit.
pub(super) fn audit_cost(machine: &Machine) -> u64 {
    let regions = machine.mem().tally().regions() * (4 + machine.model().weight() as u64 / 1024);
    // Every chained node was written at some time, and takes at least two bytes.
    let nodes = machine.mem().tally().writes.min(machine.usage().free.0 / 2);
    regions + nodes + 2 * machine.counters().live_objects
}

/// The breaks that a decoder finds by itself in an outline and in some of its regions.
pub fn breaks_of<'a>(
    mem: &Sandbox,
    outline: Option<&'a Outline>,
    views: &'a [RegionView],
) -> Vec<Break> {
    let across = outline
        .into_iter()
        .flat_map(|outline| outline.list.iter().chain(outline.chains()));
    let chains = across.chain(views.iter().flat_map(|view| &view.chain));
    let others = views
        .iter()
        .flat_map(|view| &view.breaks)
        .chain(outline.into_iter().flat_map(|outline| &outline.breaks));
    chains
        .filter_map(|chain| chain.broken(mem))
        .chain(others.cloned())
        .collect()
}

pub(super) fn audit(machine: &Machine) -> Vec<Break> {
    let (mem, model) = (machine.mem(), machine.model());
    let outline = model.outline(mem, usize::MAX);
    let views: Vec<RegionView> = outline
        .regions()
        .map(|region| model.region(mem, region))
        .collect();
    let mut breaks = breaks_of(mem, Some(&outline), &views);

    let chains = outline
        .chains()
        .chain(views.iter().flat_map(|view| &view.chain));
    let mut free: Vec<Extent> = chains
        .flat_map(|chain| chain.nodes.iter().copied())
        .collect();
    let mut accounted: Size = free.iter().map(|node| node.len).sum();
    let mut handed_out = Size::ZERO;
    for span in views.iter().flat_map(|view| &view.spans) {
        match span.kind {
            SpanKind::Used | SpanKind::Free => handed_out += span.extent.len,
            SpanKind::Fresh => free.push(span.extent),
            SpanKind::Units(grid) => {
                handed_out += grid.payload * (span.extent.len / grid.stride).min(grid.fresh_from)
            }
            _ => {}
        }
    }
    free.sort_unstable();
    for pair in free.windows(2).filter(|pair| pair[0].intersects(pair[1])) {
        breaks.push(Break {
            at: pair[1].start,
            why: format!(
                "the bytes at {} are counted as free twice",
                mem.place(pair[1].start)
            ),
        });
    }

    for record in machine.live().filter(|record| record.is_pooled()) {
        accounted += machine.granted(&record);
        let next = free.partition_point(|node| node.start < record.extent().end());
        let problem = match next.checked_sub(1).map(|index| free[index]) {
            _ if mem.region(record.address).is_none() => {
                "is live, but is in no region that the pool holds"
            }
            Some(node) if node.intersects(record.extent()) => {
                "is live, but the allocator counts it as free"
            }
            _ => continue,
        };
        breaks.push(Break {
            at: record.address,
            why: format!("{} {problem}", mem.place(record.address)),
        });
    }

    if breaks.is_empty() && machine.design().recycles && accounted != handed_out {
        let at = outline
            .chains()
            .filter_map(|chain| chain.nodes.last())
            .next()
            .map_or(Address::NULL, |node| node.start);
        let why = if accounted < handed_out {
            format!(
                "{} are neither live nor on a free chain, so they are lost",
                handed_out - accounted
            )
        } else {
            format!(
                "{} more are live or free than the pool has",
                accounted - handed_out
            )
        };
        breaks.push(Break { at, why });
    }
    breaks
}
