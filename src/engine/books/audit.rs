//! Checks an allocator's bytes against themselves and against the ledger.
//!
//! For a whole pool: every chain ends properly, no byte is free twice, no live byte is free or
//! unmapped, and in a design that recycles, the bytes ever handed out = live bytes + chained bytes.

use super::counters::Counters;
use super::decoded::Decoded;
use super::ledger::Ledger;
use crate::allocators::layout::{Break, Chain, Outline, RegionView, SpanKind};
use crate::memory::{Address, Extent, Sandbox, Size};

/// What decoding a region costs, in items visited, and how many bytes of its allocator add one.
const REGION_COST: u64 = 4;
const WEIGHT_PER_ITEM: u64 = 1024;
const OBJECT_COST: u64 = 2;
const SMALLEST_NODE: Size = Size(2);

/// About how many items an audit would visit.
pub fn audit_cost(pool: Decoded, counters: &Counters) -> u64 {
    let tally = pool.mem.tally();
    let regions = tally.regions() * (REGION_COST + pool.decoder.weight() as u64 / WEIGHT_PER_ITEM);
    // Every chained node was written at some time.
    let nodes = tally.writes.min(pool.usage(counters).free / SMALLEST_NODE);
    regions + nodes + OBJECT_COST * counters.live_objects
}

/// The breaks that a decoder finds by itself in an outline and in some of its regions.
pub fn breaks_of(mem: &Sandbox, outline: Option<&Outline>, views: &[RegionView]) -> Vec<Break> {
    let mut chains: Vec<&Chain> = Vec::new();
    if let Some(outline) = outline {
        chains.extend(&outline.list);
        chains.extend(outline.chains());
    }
    chains.extend(views.iter().flat_map(|view| &view.chain));

    let mut breaks: Vec<Break> = chains
        .iter()
        .filter_map(|chain| chain.broken(mem))
        .collect();
    for view in views {
        breaks.extend_from_slice(&view.breaks);
    }
    if let Some(outline) = outline {
        breaks.extend_from_slice(&outline.breaks);
    }
    breaks
}

pub fn audit(pool: Decoded, ledger: &Ledger) -> Vec<Break> {
    let Decoded { mem, decoder } = pool;
    let outline = decoder.outline(mem, usize::MAX);
    let views: Vec<RegionView> = outline
        .regions()
        .map(|region| decoder.region(mem, region))
        .collect();
    let stock = Stock::of(&outline, &views);

    let mut breaks = breaks_of(mem, Some(&outline), &views);
    breaks.extend(stock.free_twice(mem));
    let mut live_bytes = Size::ZERO;
    for (_, record) in ledger.live() {
        if let Some(granted) = pool.granted_in_pool(&record) {
            live_bytes += granted;
            breaks.extend(stock.misplaced(mem, record.extent()));
        }
    }
    if breaks.is_empty() && decoder.traits().recycles {
        breaks.extend(stock.imbalance(live_bytes, &outline));
    }
    breaks
}

/// What the allocator itself says that it has.
struct Stock {
    /// Chained nodes and untouched spans, by address.
    free: Vec<Extent>,
    chained: Size,
    ever_handed_out: Size,
}

impl Stock {
    fn of(outline: &Outline, views: &[RegionView]) -> Self {
        let mut free: Vec<Extent> = Vec::new();
        for chain in outline
            .chains()
            .chain(views.iter().flat_map(|view| &view.chain))
        {
            free.extend_from_slice(&chain.nodes);
        }
        let chained = free.iter().map(|node| node.len).sum();
        let mut ever_handed_out = Size::ZERO;
        for span in views.iter().flat_map(|view| &view.spans) {
            match span.kind {
                SpanKind::Used | SpanKind::Free => ever_handed_out += span.extent.len,
                SpanKind::Fresh => free.push(span.extent),
                SpanKind::Units(grid) => {
                    let units = (span.extent.len / grid.stride).min(grid.fresh_from);
                    ever_handed_out += grid.payload * units;
                }
                _ => {}
            }
        }
        free.sort_unstable();
        Self {
            free,
            chained,
            ever_handed_out,
        }
    }

    fn free_twice(&self, mem: &Sandbox) -> Vec<Break> {
        let mut breaks = Vec::new();
        for pair in self.free.windows(2) {
            if pair[0].intersects(pair[1]) {
                let at = pair[1].start;
                let why = format!("the bytes at {} are counted as free twice", mem.place(at));
                breaks.push(Break { at, why });
            }
        }
        breaks
    }

    fn misplaced(&self, mem: &Sandbox, live: Extent) -> Option<Break> {
        let before_its_end = self.free.partition_point(|node| node.start < live.end());
        let nearest = self.free[..before_its_end].last();
        let problem = if mem.region(live.start).is_none() {
            "is live, but is in no region that the pool holds"
        } else if nearest.is_some_and(|node| node.intersects(live)) {
            "is live, but the allocator counts it as free"
        } else {
            return None;
        };
        Some(Break {
            at: live.start,
            why: format!("{} {problem}", mem.place(live.start)),
        })
    }

    fn imbalance(&self, live_bytes: Size, outline: &Outline) -> Option<Break> {
        let accounted = live_bytes + self.chained;
        let why = if accounted < self.ever_handed_out {
            let lost = self.ever_handed_out - accounted;
            format!("{lost} are neither live nor on a free chain, so they are lost")
        } else if accounted > self.ever_handed_out {
            let extra = accounted - self.ever_handed_out;
            format!("{extra} more are live or free than the pool has")
        } else {
            return None;
        };
        let last_node = outline.chains().find_map(|chain| chain.nodes.last());
        Some(Break {
            at: last_node.map_or(Address::NULL, |node| node.start),
            why,
        })
    }
}
