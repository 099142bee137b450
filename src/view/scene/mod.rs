//! A frame, decoded for the screen: the allocator's own account of its bytes, with the ledger laid
//! over it.
//!
//! Regions are decoded only when something asks for them, so a frame costs what is visible.
//! `links`, `naming` and `walk` build on the public methods here, and nothing here calls them.

mod cutter;
mod density;
mod detail;
mod links;
mod naming;
mod piece;
mod reading;
mod touches;
mod walk;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use density::{Class, Density, MapCell, PINNED_BELOW, Tint};
pub use detail::Detail;
pub use links::{Kinship, Link, Target};
pub use piece::{Piece, Role};
pub use touches::Touches;

use crate::allocators::layout::{ChainEnd, Field, Outline, SpanKind, Value};
use crate::engine::{AddressIndex, Allocation, Frame, Machine};
use crate::memory::{AccessKind, Address, AddressSpace, Extent, Sandbox, Size};
use crate::session::Op;
use cutter::Cutter;
use detail::FreeNodes;
use reading::Reading;

const FALLBACKS_LISTED: usize = 48;
/// A gap between objects is known only by its neighbours, which are looked for this far away.
const NEIGHBOUR_REACH: Size = Size(1024);

#[derive(Clone, Copy)]
pub struct DrawnRegion {
    pub extent: Extent,
    /// An index into the outline's groups.
    pub group: usize,
}

pub struct Scene {
    pub frame: Frame,
    pub outline: Outline,
    /// Those of the allocator object itself, or the variables of real code.
    pub fields: Vec<Field>,
    /// In the order to draw.
    pub regions: Vec<DrawnRegion>,
    /// The newest live ones, oldest first.
    pub fallbacks: Vec<Allocation>,
    index: AddressIndex,
    /// The nodes of the chains that cross regions.
    free_nodes: FreeNodes,
    details: RefCell<FxHashMap<Address, Rc<Detail>>>,
    density: RefCell<Option<Rc<Density>>>,
}

impl Scene {
    /// `previous` spares sorting the allocations that have not changed.
    pub fn new(frame: Frame, previous: Option<&Self>) -> Self {
        let machine = &frame.machine;
        let index = match previous {
            Some(scene) => scene.index.updated(machine),
            None => AddressIndex::default().updated(machine),
        };
        let mut outline = Reading {
            machine,
            miscounted: frame.miscounted(),
        }
        .outline();
        if !frame.is_complete() {
            outline.count_only_listed();
        }
        // An inferred chain may be of any blocks, so being on it does not make one free.
        let free_nodes = FreeNodes::of(outline.chains().filter(|_| !machine.traits().is_inferred));
        let mut regions = Vec::new();
        for (number, group) in outline.groups.iter().enumerate() {
            for &extent in &group.regions {
                regions.push(DrawnRegion {
                    extent,
                    group: number,
                });
            }
        }
        Self {
            regions,
            fields: machine.fields(),
            fallbacks: index.fallbacks(FALLBACKS_LISTED),
            free_nodes,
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
        let mut details = self.details.borrow_mut();
        let detail = details.entry(region.start).or_insert_with(|| {
            let reading = Reading {
                machine: self.machine(),
                miscounted: self.frame.miscounted(),
            };
            Rc::new(Detail::new(reading.region(region)))
        });
        Rc::clone(detail)
    }

    pub fn detail_at(&self, at: Address) -> Option<Rc<Detail>> {
        Some(self.detail(self.mem().region(at)?.extent))
    }

    /// The place in `regions` of the one that `at` is in or just past.
    pub fn region_index(&self, at: Address) -> Option<usize> {
        let base = self.mem().base_of(at);
        self.regions
            .iter()
            .position(|region| region.extent.start == base)
    }

    pub fn density(&self, most_cells: usize, tint: Tint) -> Rc<Density> {
        let mut cached = self.density.borrow_mut();
        if let Some(density) = cached
            .as_ref()
            .filter(|it| it.request == (most_cells, tint))
        {
            return Rc::clone(density);
        }
        let regions: Vec<Extent> = self.outline.regions().collect();
        let density = Density::measure(self.machine(), &self.index, &regions, (most_cells, tint));
        Rc::clone(cached.insert(Rc::new(density)))
    }

    /// The pieces of a region that touch `window`, in address order.
    pub fn pieces(&self, detail: &Detail, window: Extent) -> Vec<Piece> {
        let cutter = Cutter {
            machine: self.machine(),
            index: &self.index,
            free_nodes: &self.free_nodes,
            unclaimed: self.unclaimed_role(),
            detail,
            window,
        };
        let mut pieces = cutter.cut();
        if !self.frame.is_complete() && !self.machine().traits().is_inferred {
            pieces
                .iter_mut()
                .for_each(|piece| piece.role = self.role_midway(piece, detail));
        }
        pieces
    }

    /// Between two steps, what is neither live nor on a chain is on its way from one to the other.
    fn role_midway(&self, piece: &Piece, detail: &Detail) -> Role {
        let at = piece.extent.start;
        let mut chains = detail.view.chain.iter().chain(self.outline.chains());
        let is_unlisted = piece.rank.is_none()
            && self.outline.chains().next().is_some()
            && self.unclaimed_role() != Role::Free;
        match piece.role {
            Role::Adrift
                if piece.unit.is_some() && self.frame.before.mem().region(at).is_none() =>
            {
                let region = self.mem().base_of(at);
                let is_carved = chains.any(|it| {
                    it.nodes
                        .iter()
                        .any(|it| self.mem().base_of(it.start) == region)
                });
                if is_carved { Role::Moving } else { Role::Fresh }
            }
            Role::Adrift if !self.shows_breaks() => Role::Moving,
            Role::Free if is_unlisted && !self.shows_breaks() => Role::Moving,
            // An object is on the books only when its allocator has returned.
            Role::Dead
                if self.was_unused(piece.extent.end() - Size(1)) && piece.former.is_none() =>
            {
                Role::Moving
            }
            role => role,
        }
    }

    /// Whether a byte had never been handed out, before the operation.
    fn was_unused(&self, at: Address) -> bool {
        let before = &self.frame.before;
        before.mem().region(at).is_none_or(|region| {
            let spans = before.decoder().region(before.mem(), region.extent).spans;
            spans
                .iter()
                .any(|span| span.kind == SpanKind::Fresh && span.extent.contains(at))
        })
    }

    /// What bytes that are neither live nor on a chain must be.
    fn unclaimed_role(&self) -> Role {
        let mut chains = self.outline.chains();
        if !self.machine().traits().recycles {
            Role::Dead
        } else if chains.any(|chain| chain.end == ChainEnd::Unread) {
            Role::Free
        } else {
            Role::Adrift
        }
    }

    /// The piece that holds an address, in a region or among the fallbacks.
    pub fn piece_at(&self, at: Address) -> Option<Piece> {
        if AddressSpace::is_heap(at) {
            let record = self.fallback_at(at)?;
            return Some(Piece::fallback(record));
        }
        if let Some(global) = self.mem().global(at) {
            let variable = self.variable_at(at).and_then(|field| field.at);
            return Some(Piece::new(variable.unwrap_or(global), Role::Word));
        }
        let detail = self.detail_at(at)?;
        let reach = match detail.view.grid() {
            Some(_) => Size::ZERO,
            None => NEIGHBOUR_REACH,
        };
        let window = (at - reach).up_to(at + reach + Size(1));
        let pieces = self.pieces(&detail, window);
        pieces.into_iter().find(|piece| piece.extent.contains(at))
    }

    /// The number or pointer of a global's that holds an address.
    pub fn variable_at(&self, at: Address) -> Option<Field> {
        let holds_it = |field: &&Field| field.at.is_some_and(|word| word.contains(at));
        self.fields.iter().find(holds_it).cloned()
    }

    /// Looks at the likely ones first, since going through all that is live is slow.
    fn fallback_at(&self, at: Address) -> Option<Allocation> {
        let holds_it = |record: &Allocation| record.extent().contains(at);
        let name = self
            .frame
            .entry
            .as_ref()
            .and_then(|entry| entry.op.gist().name());
        let named = name.and_then(|name| self.machine().named(name));
        let likely = self.fallbacks.iter().copied().chain(named).find(holds_it);
        likely.or_else(|| self.machine().live().find(holds_it))
    }

    pub fn newest(&self) -> Option<Allocation> {
        self.index.newest(self.machine())
    }

    /// Whether a break is real. In the middle of a healthy operation the structure is only half
    /// made.
    pub fn shows_breaks(&self) -> bool {
        self.frame.is_complete() || self.frame.before.counters().faults > 0
    }

    /// The address that the operation, or the step being shown, is about.
    pub fn subject(&self) -> Option<Address> {
        // A queue's cells lie in nodes that the operation is not about.
        if self.frame.is_complete() || self.outline.queue.is_some() {
            self.operand().or_else(|| self.last_touched())
        } else {
            self.last_touched().or_else(|| self.operand())
        }
    }

    /// The object that a half-done free is about. The books have ended it already.
    pub fn being_freed(&self) -> Option<Allocation> {
        match self.frame.entry.as_ref()?.op.gist() {
            Op::Free { name, .. } if !self.frame.is_complete() => {
                self.frame.before.named(name).filter(Allocation::is_live)
            }
            _ => None,
        }
    }

    /// The address of the object that the operation makes or names.
    fn operand(&self) -> Option<Address> {
        let at = match &self.frame.entry.as_ref()?.op.gist() {
            Op::Alloc { .. } | Op::Str { .. } | Op::Realloc { .. } => self.machine().placed(),
            // In a recorded program, it is the bytes touched that have a story.
            Op::Read { name, touch } | Op::Write { name, touch, .. }
                if self.machine().traits().is_inferred =>
            {
                self.frame.before.named(*name)?.address.offset(touch.offset)
            }
            op => self.frame.before.named(op.name()?)?.address,
        };
        if at.is_null() { None } else { Some(at) }
    }

    fn last_touched(&self) -> Option<Address> {
        let at = self.frame.accesses().next_back()?.extent.start;
        Some(self.described_by(at).unwrap_or(at))
    }

    /// The block that a byte of a tree's table stands for.
    pub fn described_by(&self, entry: Address) -> Option<Address> {
        let (tree, base) = (self.outline.tree?, self.mem().region(entry)?.extent.start);
        Some(base + tree.leaf_for_entry(entry - base)?)
    }

    /// What the operation or step did to the bytes of `window`.
    pub fn touches(&self, window: Extent) -> Touches {
        Touches::within(&self.frame, window)
    }

    /// Whether it wrote any of these bytes, or else read any.
    pub fn touch_on(&self, extent: Extent) -> Option<AccessKind> {
        self.touches(extent).on(extent)
    }

    /// What a field held before the operation or step, if that was something else.
    pub fn old_value(&self, field: &Field) -> Option<Value> {
        let Some(at) = field.at else {
            return self.frame.old_value(field);
        };
        let first_write = self
            .frame
            .accesses()
            .find(|access| access.kind == AccessKind::Write && access.extent.intersects(at))?;
        // A region that is new has no old values worth showing.
        let before_operation = self.frame.before.mem().peek_bits(at)?;
        let old = if first_write.extent == at {
            field.holding(first_write.old.word())
        } else {
            field.holding(before_operation)
        };
        if old == field.value { None } else { Some(old) }
    }
}
