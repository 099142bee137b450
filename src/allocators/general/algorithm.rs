use super::steps::Step;
use super::{ALIGN, DESIGN, Fit, GeneralHeap, LINKS, SMALLEST_BLOCK, TAG, TAGS, Tag};
use crate::allocators::{Allocator, Block, Design, Freed, Options, Placement, SpecError};
use crate::memory::{Address, Memory, Size};

impl Allocator for GeneralHeap {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::from_options(options))
    }

    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let need = asked.at_least_one().align_up(ALIGN) + TAGS;
        mem.step(Step::Measured { asked, need })?;
        let found = match self.search(mem, need)? {
            None => self.add_region(mem, need)?,
            found => found,
        };
        let Some((block, mut size)) = found else {
            return Ok(Placement::Refused);
        };
        LINKS.unlink(mem, &mut self.head, block)?;
        mem.step(Step::Chosen { block, size })?;
        if size - need >= SMALLEST_BLOCK {
            set_tags(mem, block, need, false)?;
            self.push(mem, block + need, size - need)?;
            mem.step(Step::Split {
                need,
                rest: block + need,
                left: size - need,
            })?;
            size = need;
        }
        set_tags(mem, block, size, true)?;
        mem.step(Step::Marked { block, size })?;
        Ok(Placement::Pool(block))
    }

    fn free<M: Memory>(&mut self, mem: &mut M, freed: Block) -> Result<Freed, M::Trap> {
        let mut block = freed.address;
        let mut size = Tag(mem.load(block - TAG)?).size();
        set_tags(mem, block, size, false)?;
        mem.step(Step::Unmarked { block, size })?;
        let after = Tag(mem.load(block + size - TAG)?);
        if !after.in_use() {
            LINKS.unlink(mem, &mut self.head, block + size)?;
            size += after.size();
            set_tags(mem, block, size, false)?;
        }
        mem.step(Step::After {
            merged: (!after.in_use()).then_some(size),
        })?;
        let before = Tag(mem.load(block - TAGS)?);
        if !before.in_use() {
            block = block - before.size();
            LINKS.unlink(mem, &mut self.head, block)?;
            size += before.size();
            set_tags(mem, block, size, false)?;
        }
        mem.step(Step::Before {
            merged: (!before.in_use()).then_some(size),
        })?;
        // A region of the usual size stays while it is the only free space, or a loop of one alloc
        // and one free would call the system twice each time round.
        let can_spare = !self.head.is_null() || size + TAGS > self.region;
        if can_spare && fills_region(mem, block, size)? {
            mem.release(block - TAGS)?;
            mem.step(Step::Released {
                region: block - TAGS,
            })?;
        } else {
            self.push(mem, block, size)?;
            mem.step(Step::Pushed { block, size })?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(Step::Emptied)
    }
}

impl GeneralHeap {
    fn search<M: Memory>(
        &self,
        mem: &mut M,
        need: Size,
    ) -> Result<Option<(Address, Size)>, M::Trap> {
        let (mut block, mut chosen) = (self.head, None::<(Address, Size)>);
        while !block.is_null() {
            mem.visit(block)?;
            let size = Tag(mem.load(block - TAG)?).size();
            let beats = |(_, rival)| {
                if self.fit == Fit::Best {
                    size < rival
                } else {
                    size > rival
                }
            };
            let leads = size >= need && chosen.is_none_or(beats);
            let stops = leads && (self.fit == Fit::First || self.fit == Fit::Best && size == need);
            let next = if stops {
                Address::NULL
            } else {
                mem.load(block + LINKS.next)?
            };
            if leads {
                chosen = Some((block, size));
            }
            mem.step(Step::Weighed {
                block,
                size,
                need,
                leads,
                stops,
            })?;
            block = next;
        }
        Ok(chosen)
    }

    #[cold]
    fn add_region<M: Memory>(
        &mut self,
        mem: &mut M,
        need: Size,
    ) -> Result<Option<(Address, Size)>, M::Trap> {
        let bytes = (need + TAGS).max(self.region);
        let Some(region) = mem.obtain(bytes, ALIGN) else {
            mem.step(Step::Refused)?;
            return Ok(None);
        };
        mem.store(region, Tag::FENCE.0)?;
        mem.store(region + bytes - TAG, Tag::FENCE.0)?;
        self.push(mem, region + TAGS, bytes - TAGS)?;
        mem.step(Step::Obtained { region, bytes })?;
        Ok(Some((region + TAGS, bytes - TAGS)))
    }

    /// Tags a block as free and puts it at the head of the list.
    fn push<M: Memory>(&mut self, mem: &mut M, block: Address, size: Size) -> Result<(), M::Trap> {
        set_tags(mem, block, size, false)?;
        LINKS.push(mem, &mut self.head, block)
    }
}

fn set_tags<M: Memory>(
    mem: &mut M,
    block: Address,
    size: Size,
    in_use: bool,
) -> Result<(), M::Trap> {
    mem.store(block - TAG, Tag::new(size, in_use).0)?;
    mem.store(block + size - TAGS, Tag::new(size, in_use).0)
}

fn fills_region<M: Memory>(mem: &mut M, block: Address, size: Size) -> Result<bool, M::Trap> {
    Ok(Tag(mem.load(block - TAGS)?) == Tag::FENCE
        && Tag(mem.load(block + size - TAG)?) == Tag::FENCE)
}
