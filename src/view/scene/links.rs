//! The pointers that can be drawn as arrows, and where each pointed before.

use rustc_hash::FxHashMap;

use super::Scene;
use super::piece::Role;
use super::reading::Reading;
use crate::allocators::layout::{Chain, ChainEnd, Holder, Outline, Queue, Value};
use crate::engine::Machine;
use crate::memory::{AccessKind, Address, Extent, Size};

const CELL: Size = Size(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Byte(Address),
    /// The region that starts here, as a whole.
    Region(Address),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kinship {
    RegionList,
    /// With how many links come before it in its chain.
    Chain(usize),
    Queue(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub from: Holder,
    pub to: Target,
    pub kinship: Kinship,
    /// It closes a loop that should not be there.
    pub is_broken: bool,
    /// The operation or step has made it, or changed it.
    pub is_new: bool,
    /// Where it pointed before that, if it was a link then too.
    pub was: Option<Target>,
}

impl Link {
    fn new(from: Holder, to: Target, kinship: Kinship) -> Self {
        Self {
            from,
            to,
            kinship,
            is_broken: false,
            is_new: false,
            was: None,
        }
    }
}

/// Gathers the links that start in some bytes, or outside every region.
struct Gatherer<'a> {
    machine: &'a Machine,
    seen: &'a [Extent],
    links: Vec<Link>,
}

impl Gatherer<'_> {
    fn is_seen(&self, at: Address) -> bool {
        self.seen.iter().any(|extent| extent.contains(at))
    }

    fn add_chain(&mut self, chain: &Chain) {
        if !chain.is_linked {
            return;
        }
        if let (Some(root), Some(first)) = (&chain.root, chain.nodes.first()) {
            self.links.push(Link::new(
                root.clone(),
                Target::Byte(first.start),
                Kinship::Chain(0),
            ));
        }
        for (rank, node) in chain.nodes.iter().enumerate() {
            let to = match (chain.nodes.get(rank + 1), chain.end) {
                (Some(next), _) => next.start,
                (None, ChainEnd::Loop(to) | ChainEnd::Circle(to) | ChainEnd::Lost(to)) => to,
                (None, _) => continue,
            };
            if self.is_seen(node.start) {
                let from = Holder::Word(node.start + chain.link_offset);
                let mut link = Link::new(from, Target::Byte(to), Kinship::Chain(rank + 1));
                link.is_broken =
                    rank + 1 == chain.nodes.len() && matches!(chain.end, ChainEnd::Loop(_));
                self.links.push(link);
            }
        }
    }

    fn add_outline(&mut self, outline: &Outline) {
        if let (Some(list), Some(root)) = (&outline.list, self.machine.decoder().fields().first()) {
            let mut from = Holder::Named(root.name.to_string());
            for node in &list.nodes {
                let holder = std::mem::replace(&mut from, Holder::Region(node.start));
                if self.seen.iter().any(|extent| extent.intersects(*node)) {
                    self.links.push(Link::new(
                        holder,
                        Target::Region(node.start),
                        Kinship::RegionList,
                    ));
                }
            }
        }
        let Some(queue) = outline.queue else {
            for (index, group) in outline.groups.iter().enumerate() {
                for chain in &group.chains {
                    let first = self.links.len();
                    self.add_chain(chain);
                    // Every context has lists of the same names.
                    if index > 0 && chain.root.is_some() && !chain.nodes.is_empty() {
                        self.links.remove(first);
                    }
                }
            }
            return;
        };
        for rank in 0..outline.chains().map(|chain| chain.nodes.len()).sum() {
            let (cell, node) = cell_and_node(self.machine, queue, rank as u64);
            self.links.push(Link::new(
                Holder::Word(cell),
                Target::Byte(node),
                Kinship::Queue(rank),
            ));
        }
    }
}

/// The cell that stands `rank` behind a queue's head, and the node that it names.
fn cell_and_node(machine: &Machine, queue: Queue, rank: u64) -> (Address, Address) {
    let mem = machine.mem();
    let cell = queue.cell((queue.head + rank) % queue.cells);
    let number = mem.peek_bits(cell.extent(CELL)).unwrap_or(0);
    (cell, mem.base_of(cell) + queue.stride * number)
}

impl Scene {
    /// The links of the roots, and of the nodes in `seen`. Each extent lies in one region.
    pub fn links(&self, seen: &[Extent]) -> Vec<Link> {
        let mut now = Gatherer {
            machine: self.machine(),
            seen,
            links: Vec::new(),
        };
        now.add_outline(&self.outline);
        for detail in seen
            .iter()
            .filter_map(|extent| self.detail_at(extent.start))
        {
            detail
                .view
                .chain
                .iter()
                .for_each(|chain| now.add_chain(chain));
        }
        let mut links = now.links;
        links.extend(self.link_in_motion(seen));
        links.extend(self.cell_in_motion());
        let before = self.links_before(seen);
        for link in &mut links {
            link.is_broken &= self.shows_breaks();
            let old = before.get(&link.from).copied();
            link.is_new = old != Some(link.to) && self.has_changed(&link.from);
            link.was = old.filter(|_| link.is_new);
        }
        links
    }

    fn links_before(&self, seen: &[Extent]) -> FxHashMap<Holder, Target> {
        let (machine, miscounted) = (&self.frame.previous.0, self.frame.previous.1);
        let reading = Reading {
            machine,
            miscounted,
        };
        let mut earlier = Gatherer {
            machine,
            seen,
            links: Vec::new(),
        };
        earlier.add_outline(&reading.outline());
        for region in seen
            .iter()
            .filter_map(|extent| machine.mem().region(extent.start))
        {
            // Only a grid of units has a chain of its own.
            if machine.traits().has_unit && self.touch_on(region.extent) == Some(AccessKind::Write)
            {
                reading
                    .region(region.extent)
                    .chain
                    .iter()
                    .for_each(|it| earlier.add_chain(it));
            }
        }
        earlier
            .links
            .into_iter()
            .map(|link| (link.from, link.to))
            .collect()
    }

    /// A link can join a chain with no change to its own bytes.
    fn has_changed(&self, holder: &Holder) -> bool {
        let previous = &self.frame.previous.0;
        match holder {
            Holder::Named(_) => {
                previous.decoder().fields_owner() == self.machine().decoder().fields_owner()
            }
            Holder::Word(at) => self.touch_on(at.extent(Size(1))) == Some(AccessKind::Write),
            Holder::Region(start) => {
                let fields = self.detail_at(*start).map(|it| it.view.fields.clone());
                fields.unwrap_or_default().iter().any(|field| {
                    matches!(field.value, Value::Pointer(_))
                        && field
                            .at
                            .is_some_and(|at| self.touch_on(at) == Some(AccessKind::Write))
                })
            }
        }
    }

    /// Whether the operation has written a piece's link so far.
    pub fn has_written_link(&self, at: Address) -> bool {
        let accesses = self
            .frame
            .done_steps()
            .iter()
            .flat_map(|step| &step.accesses);
        let mut writes = accesses.filter(|it| it.kind == AccessKind::Write);
        writes.any(|it| it.extent.start == at && it.extent.len <= Size(8))
    }

    /// The cell after a queue names a freed node before the count takes it in.
    fn cell_in_motion(&self) -> Option<Link> {
        let queue = self.outline.queue.filter(|_| !self.frame.is_complete())?;
        let (cell, node) = cell_and_node(self.machine(), queue, queue.len);
        let is_link = self.has_written_link(cell) && self.piece_at(node)?.role == Role::Moving;
        let kinship = Kinship::Queue(queue.len as usize);
        is_link.then(|| Link::new(Holder::Word(cell), Target::Byte(node), kinship))
    }

    /// A unit that is about to lead its chain already points to the one that does.
    fn link_in_motion(&self, seen: &[Extent]) -> Option<Link> {
        let at = self
            .subject()
            .filter(|&at| seen.iter().any(|it| it.contains(at)))?;
        let piece = self
            .piece_at(at)
            .filter(|it| it.role == Role::Moving && it.unit.is_some())?;
        let (at, field) = (
            piece.extent.start,
            self.machine().traits().free_fields.first()?,
        );
        let to = match field.read(self.mem(), at).value {
            Value::Number(unit) => {
                let (first, stride) = self.machine().decoder().units()?;
                self.mem().base_of(at) + first + stride * unit
            }
            value => Address(value.bits()),
        };
        let is_link = self.has_written_link(at) && self.piece_at(to)?.rank == Some(0);
        is_link.then(|| Link::new(Holder::Word(at), Target::Byte(to), Kinship::Chain(0)))
    }
}
