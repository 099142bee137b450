//! Puts the inferred words, blocks and chains into the vocabulary that the screen draws.

use std::cell::OnceCell;
use std::sync::Arc;

use super::blocks::BlockFinder;
use super::chains::Lists;
use super::format::size_word;
use super::words::Words;
use crate::allocators::layout::{
    Block, Decode, Field, Occupancy, Outline, RegionView, SpanKind, Traits, Value,
};
use crate::engine::taped::marks::{Marks, Written};
use crate::engine::taped::source::Source;
use crate::memory::{Address, AddressSpace, CodeAddress, Extent, Naming, Peek, Sandbox, Size};
use crate::words::printable;

pub const NAMING: Naming = Naming {
    noun: "region",
    letter: 'R',
    has_header: false,
};

const CHAIN_LIMIT: usize = 2000;
/// A free block's own words lie this near its start, one after another. Others are left-overs.
const LINKS_REACH: Size = Size(48);
const LARGEST_PADDING: Size = Size(7);
const WIDE_POINTER: Size = Size(8);
const NARROW_POINTER: Size = Size(4);

#[derive(Clone, Debug)]
pub struct Inferred {
    pub source: Arc<Source>,
    pub marks: Marks,
    /// It has used two 8-byte words 4 bytes apart, as code that expects 4-byte pointers does.
    pub packs_pointers: bool,
    /// False in a replay that only counts, which has no bytes to infer anything from.
    pub has_bytes: bool,
    last_wide: Address,
    /// The position of the operation that is running, or ran last.
    op: u32,
    /// Found when the screen first asks.
    lists: OnceCell<Arc<Lists>>,
}

impl Inferred {
    pub fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            marks: Marks::default(),
            packs_pointers: false,
            has_bytes: true,
            last_wide: Address::NULL,
            op: 0,
            lists: OnceCell::new(),
        }
    }

    pub fn begin_op(&mut self, op: u32) {
        self.op = op;
        self.lists.take();
    }

    pub fn note_access(&mut self, extent: Extent) {
        if extent.len == WIDE_POINTER {
            self.packs_pointers |= extent.start.0.abs_diff(self.last_wide.0) == NARROW_POINTER.0;
            self.last_wide = extent.start;
        }
    }

    pub fn note_store(&mut self, extent: Extent, code: CodeAddress) {
        let pointer_width = Size(self.source.specimen.symbols.pointer_width);
        self.marks.write(extent, pointer_width, self.op, code);
    }

    /// The bytes that a new object has before its block's end, or else just its own.
    pub fn measure(&self, mem: &AddressSpace, object: Extent) -> Size {
        let granted = || {
            let finder = self.finder(mem, mem.region(object.start)?.extent)?;
            let start =
                size_word(finder.format, object.start).start - Size(finder.format.lead.into());
            let block = finder.block_at(start, finder.region.end())?;
            Some(block.extent.len.saturating_sub(finder.format.overhead()))
        };
        granted().unwrap_or_default().max(object.len)
    }

    /// What to call a word in a sentence, and what these bits would mean in it.
    pub fn read_word(&self, mem: &AddressSpace, word: Extent, bits: u64) -> (String, Value) {
        let words = self.words(mem);
        if let Some(variable) = words.variable_at(word) {
            let value = if words.is_address(word, bits) {
                Value::Pointer(Address(bits))
            } else {
                variable.field.holding(bits)
            };
            return (variable.field.name.into_owned(), value);
        }
        let noun = if word.len == Size(1) { "byte" } else { "word" };
        (
            format!("the {noun} at {}", mem.place(word.start)),
            words.meaning(word, bits),
        )
    }

    fn words<'a>(&'a self, mem: &'a AddressSpace) -> Words<'a> {
        Words {
            source: &self.source,
            marks: &self.marks,
            mem,
        }
    }

    fn lists(&self, mem: &AddressSpace) -> &Lists {
        self.lists
            .get_or_init(|| Arc::new(Lists::find(self.words(mem), CHAIN_LIMIT)))
    }

    fn finder<'a>(&'a self, mem: &'a AddressSpace, region: Extent) -> Option<BlockFinder<'a>> {
        let format = self.source.specimen.habits.blocks?;
        Some(BlockFinder {
            format,
            mem,
            marks: &self.marks,
            region,
        })
    }

    /// Without size words before objects: the holes that a chain's node measures, and the objects
    /// that the program has freed.
    fn holes(&self, mem: &AddressSpace, region: Extent) -> Vec<Block> {
        let mut holes: Vec<Extent> = Vec::new();
        for chain in &self.lists(mem).chains {
            let nodes = chain
                .nodes
                .iter()
                .filter(|node| region.contains(node.start));
            holes.extend(nodes.filter_map(|node| self.measured_hole(mem, node.start, region)));
        }
        for (at, object) in self.marks.objects.within(region) {
            if object.id.is_none() {
                holes.push(at.extent(object.size).clip(region));
            }
        }
        holes.sort_by_key(|hole| (hole.start, std::cmp::Reverse(hole.len)));
        let mut blocks: Vec<Block> = Vec::new();
        for extent in holes {
            if blocks
                .last()
                .is_none_or(|last| last.extent.end() <= extent.start)
            {
                blocks.push(Block {
                    extent,
                    occupancy: Occupancy::Free,
                });
            }
        }
        blocks
    }

    /// A node is a hole if one of its words is the distance to the next object or the region's end.
    fn measured_hole(&self, mem: &AddressSpace, node: Address, region: Extent) -> Option<Extent> {
        let next = self.marks.live_within(node.up_to(region.end())).next();
        let hole = node.up_to(next.map_or(region.end(), |(at, _)| at));
        let mut own = self
            .marks
            .words
            .within(node.extent(LINKS_REACH.min(hole.len)));
        own.any(|(at, word)| mem.peek_bits(word.extent(at)) == Some(hole.len.0))
            .then_some(hole)
    }

    /// The words worth showing: all but those that a free block has merely swallowed.
    fn shown_words(&self, mem: &AddressSpace, region: Extent, blocks: &[Block]) -> Vec<Field> {
        let mut fields: Vec<Field> = Vec::new();
        let mut run_end = Address::NULL;
        for (at, written) in self.marks.words.within(region) {
            let word = written.extent(at);
            let block = blocks[..blocks.partition_point(|block| block.extent.start <= at)].last();
            let block = block
                .map(|block| block.extent)
                .filter(|block| block.contains(at));
            let is_shown = match block {
                Some(block) => {
                    run_end = run_end.max(block.start);
                    let is_near_start = at - block.start < LINKS_REACH;
                    let follows_on = is_near_start && at <= run_end + LARGEST_PADDING;
                    if follows_on {
                        run_end = word.end();
                    }
                    follows_on || written.op == self.op || self.is_tag(mem, word, block)
                }
                None => true,
            };
            if is_shown && word.end() <= region.end() && self.marks.owner(word, None).is_none() {
                fields.push(self.field(mem, at, written));
            }
        }
        fields
    }

    /// Whether a word is a block's size word, or a copy of it at the end.
    fn is_tag(&self, mem: &AddressSpace, word: Extent, block: Extent) -> bool {
        let Some(format) = self.source.specimen.habits.blocks else {
            return false;
        };
        let is_placed =
            word.end() == block.end() || word.start == block.start + Size(format.lead.into());
        is_placed
            && mem
                .peek_bits(word)
                .is_some_and(|bits| format.stride(bits) == block.len)
    }

    fn field(&self, mem: &AddressSpace, at: Address, written: Written) -> Field {
        let (words, word) = (self.words(mem), written.extent(at));
        if let Some(variable) = words.variable_at(word) {
            return variable.field;
        }
        let bits = mem.peek_bits(word).unwrap_or(0);
        let member = self
            .lists(mem)
            .members
            .get(&at)
            .filter(|member| member.width == word.len.0);
        let name = match member {
            Some(member) => {
                printable(member.path.rsplit('.').next().unwrap_or_default()).into_owned()
            }
            None => words.name_in_source(word).unwrap_or_default(),
        };
        let is_wide = word.len.0 == self.source.specimen.symbols.pointer_width;
        let is_null = bits == 0 && member.map_or(is_wide, |member| member.is_pointer);
        let value = if is_null {
            Value::Pointer(Address::NULL)
        } else {
            words.meaning(word, bits)
        };
        Field {
            name: name.into(),
            value,
            at: Some(word),
        }
    }

    /// Words and live objects, in address order. They do not intersect.
    fn landmarks(&self, region: Extent, words: &[Field]) -> Vec<(Extent, SpanKind)> {
        let mut landmarks: Vec<_> = words
            .iter()
            .filter_map(|field| Some((field.at?, SpanKind::Word)))
            .collect();
        for (at, object) in self.marks.live_within(region) {
            landmarks.push((at.extent(object.granted), SpanKind::Used));
        }
        landmarks.sort_by_key(|(extent, _)| extent.start);
        // An object's rounding stops short of any word in it.
        for index in 1..landmarks.len() {
            let next = landmarks[index].0.start;
            let (extent, _) = &mut landmarks[index - 1];
            *extent = extent.start.up_to(extent.end().min(next));
        }
        landmarks
    }
}

/// Adds the spans of bytes that hold neither a word nor an object.
fn add_gap(parts: &mut Vec<(SpanKind, Address)>, gap: Extent, blocks: &[Block]) {
    let first = blocks.partition_point(|block| block.extent.end() <= gap.start);
    for block in blocks[first..]
        .iter()
        .take_while(|block| block.extent.start < gap.end())
    {
        let kind = if block.occupancy == Occupancy::Free {
            SpanKind::Free
        } else {
            SpanKind::Unknown
        };
        parts.push((SpanKind::Unknown, block.extent.start));
        parts.push((kind, block.extent.end().min(gap.end())));
    }
    parts.push((SpanKind::Unknown, gap.end()));
}

impl Decode for Inferred {
    fn traits(&self) -> Traits {
        Traits {
            regions: NAMING,
            free_fields: &[],
            recycles: true,
            has_unit: false,
            is_inferred: true,
        }
    }

    fn fields(&self) -> Vec<Field> {
        Vec::new()
    }

    fn globals(&self, mem: &Sandbox) -> Vec<Field> {
        self.words(mem)
            .variables()
            .into_iter()
            .map(|variable| variable.field)
            .collect()
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        Outline::flat(mem, self.lists(mem).chains.clone())
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let blocks = match self.finder(mem, region) {
            Some(finder) => finder.blocks(),
            None => self.holes(mem, region),
        };
        let words = self.shown_words(mem, region, &blocks);
        let mut parts = Vec::new();
        let mut at = region.start;
        for (extent, kind) in self.landmarks(region, &words) {
            add_gap(&mut parts, at.up_to(extent.start), &blocks);
            parts.push((kind, extent.end()));
            at = extent.end();
        }
        add_gap(&mut parts, at.up_to(region.end()), &blocks);
        RegionView {
            words,
            blocks,
            ..RegionView::cut(region, parts)
        }
    }

    fn granted(&self, _mem: &dyn Peek, at: Address, size: Size) -> Size {
        match self.marks.objects.get(at) {
            Some(object) if object.size == size => object.granted,
            _ => size,
        }
    }

    fn overhead(&self, _regions: u64, blocks: u64) -> Size {
        let format = self
            .source
            .specimen
            .habits
            .blocks
            .filter(|_| self.has_bytes);
        format.map_or(Size::ZERO, |format| format.overhead() * blocks)
    }

    fn explains_waste(&self) -> bool {
        self.has_bytes && self.source.specimen.habits.blocks.is_some()
    }

    fn weight(&self) -> usize {
        self.marks.unshared_bytes()
    }
}
