//! A frame, decoded for the screen: the allocator's own account of its bytes, with the ledger laid over it.
//!
//! Regions are decoded only when something asks for them, so a frame costs what is visible.

mod density;
mod naming;
mod pieces;
mod walk;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use density::Density;
pub use pieces::{Piece, Role};

use crate::allocators::layout::{Chain, ChainEnd, Field, Outline, RegionView, Value};
use crate::engine::{AddressIndex, Allocation, Frame, Machine};
use crate::memory::{AccessKind, Address, Extent, Sandbox, Size};
use crate::session::Op;

/// How far a chain that crosses regions is followed.
const CHAIN_LIMIT: usize = 2000;
const FALLBACKS_LISTED: usize = 48;

/// A free node's length, and its place in its chain from 0.
type Chained = BTreeMap<Address, (Size, usize)>;

fn chained<'a>(chains: impl IntoIterator<Item = &'a Chain>) -> Chained {
    let nodes = chains
        .into_iter()
        .flat_map(|chain| chain.nodes.iter().enumerate());
    nodes
        .map(|(rank, node)| (node.start, (node.len, rank)))
        .collect()
}

pub struct Detail {
    pub view: RegionView,
    chained: Chained,
}

pub struct Scene {
    pub frame: Frame,
    pub outline: Outline,
    /// In the order to draw, each with the index of its group.
    pub regions: Vec<(Extent, usize)>,
    /// The newest live ones, oldest first.
    pub fallbacks: Vec<Allocation>,
    index: AddressIndex,
    chained: Chained,
    details: RefCell<FxHashMap<Address, Rc<Detail>>>,
    density: RefCell<Option<Rc<Density>>>,
}

impl Scene {
    /// `previous` spares sorting the allocations that have not changed.
    pub fn new(frame: Frame, previous: Option<&Self>) -> Self {
        let machine = &frame.machine;
        let index = previous
            .map_or(&AddressIndex::default(), |scene| &scene.index)
            .updated(machine);
        let outline = machine.decoder().outline(machine.mem(), CHAIN_LIMIT);
        let groups = outline.groups.iter().enumerate();
        Self {
            regions: groups
                .flat_map(|(number, group)| {
                    group.regions.iter().map(move |&region| (region, number))
                })
                .collect(),
            fallbacks: index.fallbacks(FALLBACKS_LISTED),
            chained: chained(outline.chains()),
            details: RefCell::default(),
            density: RefCell::default(),
            frame,
            outline,
            index,
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.frame.machine
    }

    pub fn mem(&self) -> &Sandbox {
        self.frame.machine.mem()
    }

    pub fn detail(&self, region: Extent) -> Rc<Detail> {
        let decode = || {
            let view = self.machine().decoder().region(self.mem(), region);
            Rc::new(Detail {
                chained: chained(&view.chain),
                view,
            })
        };
        self.details
            .borrow_mut()
            .entry(region.start)
            .or_insert_with(decode)
            .clone()
    }

    pub fn detail_at(&self, at: Address) -> Option<Rc<Detail>> {
        self.mem()
            .region(at)
            .map(|region| self.detail(region.extent))
    }

    /// The place in `regions` of the one that `at` is in or just past.
    pub fn region_index(&self, at: Address) -> Option<usize> {
        let base = self.mem().base_of(at);
        self.regions
            .iter()
            .position(|(region, _)| region.start == base)
    }

    pub fn newest(&self) -> Option<Allocation> {
        self.index.newest(self.machine())
    }

    /// Whether a break is real. In the middle of a healthy operation the structure is only half made.
    pub fn shows_breaks(&self) -> bool {
        self.frame.is_complete() || self.frame.before.counters().faults > 0
    }

    fn chains_were_cut(&self) -> bool {
        self.outline
            .chains()
            .any(|chain| chain.end == ChainEnd::Unread)
    }

    /// The address that the operation, or the step being shown, is about.
    pub fn subject(&self) -> Option<Address> {
        let frame = &self.frame;
        let touched = || {
            frame
                .accesses()
                .next_back()
                .map(|access| access.extent.start)
        };
        let named = frame.entry.as_ref().and_then(|entry| match entry.op {
            Op::Alloc { .. } | Op::Str { .. } | Op::Realloc { .. } => Some(self.machine().placed()),
            ref op => Some(frame.before.named(op.name()?)?.address),
        });
        let named = named.filter(|at| !at.is_null());
        if frame.is_complete() {
            named.or_else(touched)
        } else {
            touched().or(named)
        }
    }

    /// What the operation or step did to these bytes. A write outranks a read.
    pub fn touches(&self, window: Extent) -> Vec<(Extent, AccessKind)> {
        let near = self
            .frame
            .accesses()
            .filter(|access| access.extent.intersects(window));
        let mut touches: Vec<_> = near.map(|access| (access.extent, access.kind)).collect();
        touches.sort_by_key(|(_, kind)| *kind == AccessKind::Write);
        touches
    }

    /// What a field held before the operation or step, if that was something else.
    pub fn old_value(&self, field: &Field) -> Option<Value> {
        let Some(at) = field.at else {
            return self.frame.old_value(field);
        };
        let write = self
            .frame
            .accesses()
            .find(|access| access.kind == AccessKind::Write && access.extent.intersects(at))?;
        // A region that is new has no old values worth showing.
        let before = self.frame.before.mem().peek_bits(at)?;
        Some(field.holding(if write.extent == at {
            write.old.word()
        } else {
            before
        }))
        .filter(|&old| old != field.value)
    }
}

/// The strongest of the touches on `extent`.
pub fn touch_on(touches: &[(Extent, AccessKind)], extent: Extent) -> Option<AccessKind> {
    touches
        .iter()
        .rfind(|(touched, _)| touched.intersects(extent))
        .map(|(_, kind)| *kind)
}
