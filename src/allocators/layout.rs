//! The vocabulary in which every allocator describes its bytes: fields, spans, chains and breaks.
//!
//! The screen draws these and the engine audits them, so neither knows which allocator it has.
//! Decoders take broken bytes as normal input.

use rustc_hash::FxHashSet;

use crate::memory::{Address, Extent, Sandbox, Size};

/// Reads an allocator's state back from the sandbox.
pub trait Decode {
    /// The fields of the allocator object itself.
    fn fields(&self) -> Vec<Field>;

    /// The structure across regions, following at most `limit` links of each free chain.
    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline;

    /// The inside of one held region.
    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView;

    /// The bytes that a request for `size` really gets. `at` is its place in the pool.
    fn granted(&self, mem: &Sandbox, at: Address, size: Size) -> Size;

    /// The offset of every region's first unit, and the distance between units.
    fn units(&self) -> Option<(Size, Size)> {
        None
    }

    /// The bytes that no request can get, with this many regions held and blocks live.
    fn overhead(&self, _regions: u64, _blocks: u64) -> Size {
        Size::ZERO
    }

    /// The bytes still available, for a design that does not recycle.
    fn room(&self) -> Option<Size> {
        None
    }

    /// The real memory that a copy of the allocator object takes, where that can be large.
    fn weight(&self) -> usize {
        0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(u64),
    Pointer(Address),
}

impl Value {
    pub fn show(self, mem: &Sandbox) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Pointer(at) => mem.place(at),
        }
    }
}

/// A value under its classic name. `at` is where it lies, if that is inside a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: &'static str,
    pub value: Value,
    pub at: Option<Extent>,
}

impl Field {
    pub fn number(name: &'static str, number: impl Into<u64>) -> Self {
        Self { name, value: Value::Number(number.into()), at: None }
    }

    pub fn pointer(name: &'static str, at: Address) -> Self {
        Self { name, value: Value::Pointer(at), at: None }
    }

    /// What the field would hold if its bytes were `bits`.
    pub fn holding(&self, bits: u64) -> Value {
        match self.value {
            Value::Number(_) => Value::Number(bits),
            Value::Pointer(_) => Value::Pointer(Address(bits)),
        }
    }
}

/// A field of a structure that lives in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldDef {
    pub name: &'static str,
    pub offset: Size,
    width: Size,
    is_pointer: bool,
}

impl FieldDef {
    pub const fn number(name: &'static str, offset: Size, width: u64) -> Self {
        Self { name, offset, width: Size(width), is_pointer: false }
    }

    pub const fn pointer(name: &'static str, offset: Size) -> Self {
        Self { name, offset, width: Size(8), is_pointer: true }
    }

    /// The field of the structure at `base`. Unmapped bytes read as 0.
    pub fn read(&self, mem: &Sandbox, base: Address) -> Field {
        let at = (base + self.offset).extent(self.width);
        let bits = mem.peek_bits(at).unwrap_or(0);
        let value = if self.is_pointer { Value::Pointer(Address(bits)) } else { Value::Number(bits) };
        Field { name: self.name, value, at: Some(at) }
    }
}

/// A place where the bookkeeping does not hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Break {
    pub at: Address,
    pub why: String,
}

/// Nodes in the order that their links give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    pub name: String,
    pub nodes: Vec<Extent>,
    pub end: ChainEnd,
    /// Whether its nodes differ in size, so that their sizes are worth showing.
    pub mixes_sizes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChainEnd {
    Null,
    /// A count says that it stops here, whatever the last link holds.
    Counted,
    /// The decoder's limit was reached. The chain may well be whole.
    Unread,
    /// The last link goes back to this node.
    Loop(Address),
    /// The last link goes to something that is no node.
    Stray(Address),
}

impl Chain {
    /// Follows links from `head`. `node` gives a node's bytes and its link, or `None` for a stray address.
    pub fn follow(
        name: impl Into<String>,
        head: Address,
        limit: usize,
        mut node: impl FnMut(Address) -> Option<(Extent, Address)>,
    ) -> Self {
        let (mut nodes, mut seen, mut at) = (Vec::new(), FxHashSet::default(), head);
        let end = loop {
            if at.is_null() {
                break ChainEnd::Null;
            } else if nodes.len() == limit {
                break ChainEnd::Unread;
            } else if !seen.insert(at) {
                break ChainEnd::Loop(at);
            }
            let Some((extent, next)) = node(at) else { break ChainEnd::Stray(at) };
            nodes.push(extent);
            at = next;
        };
        Self { name: name.into(), nodes, end, mixes_sizes: false }
    }

    /// Follows a list whose nodes are whole regions, linked by the pointer at `link`.
    pub fn of_regions(name: &str, mem: &Sandbox, head: Address, link: Size) -> Self {
        Self::follow(name, head, usize::MAX, |at| {
            let region = mem.region(at).filter(|region| region.extent.start == at)?;
            Some((region.extent, mem.peek(at + link)?))
        })
    }

    /// Follows exactly `count` links.
    pub fn counted(
        name: &str,
        head: Address,
        count: usize,
        node: impl FnMut(Address) -> Option<(Extent, Address)>,
    ) -> Self {
        let mut chain = Self::follow(name, head, count, node);
        if chain.nodes.len() == count {
            chain.end = ChainEnd::Counted;
        }
        chain
    }

    /// What is wrong with the chain's end, if anything. The break lies in the last good node.
    pub fn broken(&self, mem: &Sandbox) -> Option<Break> {
        let last = self.nodes.last().map(|node| node.start);
        let from = last.map_or("its start".into(), |at| mem.place(at));
        let (to, what) = match self.end {
            ChainEnd::Loop(to) => (to, format!("loops from {from} back to {}", mem.place(to))),
            ChainEnd::Stray(to) if mem.region(to).is_none() => {
                (to, format!("runs from {from} to {}, outside the pool", mem.place(to)))
            }
            ChainEnd::Stray(to) => {
                (to, format!("runs from {from} to {}, where no node starts", mem.place(to)))
            }
            _ => return None,
        };
        Some(Break { at: last.unwrap_or(to), why: format!("the {} {what}", self.name) })
    }
}

/// A queue of unit numbers, kept in cells that wrap around.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Queue {
    pub first_cell: Address,
    pub stride: Size,
    pub cells: u64,
    pub head: u64,
    pub len: u64,
}

impl Queue {
    pub fn cell(&self, index: u64) -> Address {
        self.first_cell + self.stride * index
    }

    /// How far behind the head a cell stands, if it is in the queue.
    pub fn rank(&self, index: u64) -> Option<u64> {
        Some((index + self.cells - self.head) % self.cells).filter(|&rank| rank < self.len)
    }
}

/// Regions that belong together, such as the buffers of one context.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub title: String,
    pub fields: Vec<Field>,
    pub regions: Vec<Extent>,
    pub chains: Vec<Chain>,
}

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The list that links the regions through their headers.
    pub list: Option<Chain>,
    /// Every held region is in one group, in the order to draw. Most allocators have one, untitled.
    pub groups: Vec<Group>,
    pub queue: Option<Queue>,
    /// Figures about the whole pool, as a name and a value.
    pub figures: Vec<(&'static str, String)>,
    pub breaks: Vec<Break>,
}

impl Outline {
    /// The regions in the order obtained, with the free chains that run across them.
    pub fn flat(mem: &Sandbox, chains: Vec<Chain>) -> Self {
        let regions = mem.regions().iter().map(|region| region.extent).collect();
        Self { groups: vec![Group { regions, chains, ..Group::default() }], ..Self::default() }
    }

    /// The regions in the order of `list`, and then those that are not on it.
    pub fn listed(mem: &Sandbox, list: Chain) -> Self {
        let listed: FxHashSet<Address> = list.nodes.iter().map(|node| node.start).collect();
        let mut outline = Self::flat(mem, Vec::new());
        let regions = &mut outline.groups[0].regions;
        regions.retain(|region| !listed.contains(&region.start));
        regions.splice(..0, list.nodes.iter().copied());
        Self { list: Some(list), ..outline }
    }

    /// Like `listed`, for a list that must hold every region.
    pub fn all_listed(mem: &Sandbox, list: Chain) -> Self {
        let (ends_well, reached) = (list.end == ChainEnd::Null, list.nodes.len());
        let (name, last) = (list.name.clone(), list.nodes.last().map(|node| node.start));
        let mut outline = Self::listed(mem, list);
        if let Some(lost) = outline.groups[0].regions.get(reached).filter(|_| ends_well) {
            let why = format!("the {name} ends without reaching {}", mem.place(lost.start));
            outline.breaks.push(Break { at: last.unwrap_or(lost.start), why });
        }
        outline
    }

    pub fn regions(&self) -> impl Iterator<Item = Extent> {
        self.groups.iter().flat_map(|group| group.regions.iter().copied())
    }

    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        self.groups.iter().flat_map(|group| &group.chains)
    }
}

/// Equal units in a row. What lies between `payload` and `stride` is the allocator's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub stride: Size,
    pub payload: Size,
    /// A field that follows the payload of every unit.
    pub cell: Option<FieldDef>,
    /// The units from this one on have never been used, and are on no chain.
    pub fresh_from: u64,
}

impl Grid {
    pub fn plain(unit: Size) -> Self {
        Self { stride: unit, payload: unit, cell: None, fresh_from: u64::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpanKind {
    Header,
    /// A boundary tag: a header or footer of one block.
    Tag,
    Units(Grid),
    /// Handed out at some time. The ledger and the chains say what is there now.
    Used,
    Free,
    /// Not handed out yet.
    Fresh,
    /// Left behind when a request did not fit.
    Abandoned,
    Padding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub extent: Extent,
    pub kind: SpanKind,
}

#[derive(Clone, Debug, Default)]
pub struct RegionView {
    pub fields: Vec<Field>,
    /// In address order, covering the region.
    pub spans: Vec<Span>,
    pub chain: Option<Chain>,
    pub breaks: Vec<Break>,
}

impl RegionView {
    /// Cuts `region` into spans, each given by its kind and the address where it ends.
    pub fn cut(region: Extent, parts: impl IntoIterator<Item = (SpanKind, Address)>) -> Self {
        let mut at = region.start;
        let mut spans = Vec::new();
        for (kind, end) in parts.into_iter().chain([(SpanKind::Padding, region.end())]) {
            let extent = at.up_to(end).clip(region);
            if !extent.is_empty() {
                spans.push(Span { extent, kind });
                at = extent.end();
            }
        }
        Self { spans, ..Self::default() }
    }

    /// Cuts a region that is filled from its start: `top` is where the filling stopped.
    pub fn filled(region: Extent, header: Size, top: Address, is_current: bool) -> Self {
        let rest = if is_current { SpanKind::Fresh } else { SpanKind::Abandoned };
        Self::cut(
            region,
            [(SpanKind::Header, region.start + header), (SpanKind::Used, top), (rest, region.end())],
        )
    }

    /// The row of units, if the region has one.
    pub fn grid(&self) -> Option<(Extent, Grid)> {
        self.spans.iter().find_map(|span| match span.kind {
            SpanKind::Units(grid) => Some((span.extent, grid)),
            _ => None,
        })
    }
}

/// The unit that starts at `at`, if one of the equal `units` does.
pub fn unit_at(units: Extent, unit: Size, at: Address) -> Option<Extent> {
    (units.contains(at) && (at - units.start).0.is_multiple_of(unit.0)).then(|| at.extent(unit))
}
