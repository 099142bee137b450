//! Reads the state of `arena` back from its bytes.

use super::algorithm::ScopedContexts;
use super::context::{Buffer, Context, PREVIOUS, SIZE_IN_BYTES};
use super::design::DESIGN;
use super::sizes::{SMALLEST_CLASS, Sizes};
use crate::allocators::layout::{
    Break, Chain, Decode, Field, Group, Holder, Outline, RegionView, Traits,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

/// The current buffer, and then the older ones from newest to oldest.
fn buffers(context: &Context) -> Vec<Buffer> {
    let mut buffers = context.retired.clone();
    if !context.buffer.extent.is_empty() {
        buffers.push(context.buffer);
    }
    buffers.reverse();
    buffers
}

fn fields_of(context: &Context) -> Vec<Field> {
    let Buffer { extent, top } = context.buffer;
    vec![
        Field::pointer("_ptrCurrent", top),
        Field::number("_used", (top - extent.start).0),
        Field::number("_allocated", extent.len.0),
    ]
}

/// The lists that are not empty. A block that misstates its size is added to `breaks`.
fn free_lists(
    context: &Context,
    mem: &Sandbox,
    limit: usize,
    breaks: &mut Vec<Break>,
) -> Vec<Chain> {
    let mut bases: Vec<Address> = buffers(context)
        .iter()
        .map(|buffer| buffer.extent.start)
        .collect();
    bases.sort_unstable();
    let mut lists = Vec::new();
    for (class, &head) in context.freed.iter().enumerate() {
        if head.is_null() {
            continue;
        }
        let size = Size(1 << class);
        let name = format!("_freed[{}] list", size.0);
        let root = Holder::Named(name.clone());
        let list = Chain::follow(name, head, limit, |at| {
            let block = at.extent(size);
            if !could_be_block(mem, &bases, block) {
                return None;
            }
            Some((block, mem.peek(at + PREVIOUS)?))
        });
        for &block in &list.nodes {
            breaks.extend(check_size(mem, block));
        }
        lists.push(list.held_by(root));
    }
    lists
}

/// Whether `block` is aligned, and lies in one of the buffers at `bases`, which are sorted.
fn could_be_block(mem: &Sandbox, bases: &[Address], block: Extent) -> bool {
    let Some(region) = mem.region(block.start) else {
        return false;
    };
    bases.binary_search(&region.extent.start).is_ok()
        && block.end() <= region.extent.end()
        && block.start.0.is_multiple_of(SMALLEST_CLASS.0)
}

fn check_size(mem: &Sandbox, block: Extent) -> Option<Break> {
    let at = block.start + SIZE_IN_BYTES;
    let said: u32 = mem.peek(at)?;
    if said == block.len.0 as u32 {
        return None;
    }
    let name = mem.place(block.start);
    let why = format!(
        "SizeInBytes at {name} says {said} on the {} list",
        block.len
    );
    Some(Break { at, why })
}

impl Decode for ScopedContexts {
    fn traits(&self) -> Traits {
        // Exact sizes leave padding and dead blocks, so not every byte is live or listed.
        Traits {
            recycles: self.sizes == Sizes::Classes,
            ..DESIGN.traits()
        }
    }

    fn fields(&self) -> Vec<Field> {
        fields_of(&self.contexts[self.current as usize])
    }

    fn fields_owner(&self) -> u32 {
        self.current
    }

    fn fields_owned_by(&self, owner: u32) -> Vec<Field> {
        self.contexts
            .get(owner as usize)
            .map(fields_of)
            .unwrap_or_default()
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let mut outline = Outline::default();
        let roles = [
            (&[self.current][..], "current"),
            (&self.suspended, "enclosing"),
            (&self.idle, "idle in the pool"),
        ];
        for (numbers, role) in roles {
            for &number in numbers.iter().rev() {
                let context = &self.contexts[number as usize];
                outline.groups.push(Group {
                    title: format!("context {number}, {role}"),
                    owner: number,
                    fields: fields_of(context),
                    regions: buffers(context)
                        .iter()
                        .map(|buffer| buffer.extent)
                        .collect(),
                    chains: free_lists(context, mem, limit, &mut outline.breaks),
                });
            }
        }
        let contexts = format!(
            "{} in use, {} idle",
            self.suspended.len() + 1,
            self.idle.len()
        );
        outline.figures.push(("contexts", contexts));
        outline
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        for context in &self.contexts {
            if context.buffer.extent == region {
                return RegionView::filled(region, Size::ZERO, context.buffer.top, true);
            }
            if let Some(old) = context.retired.iter().find(|old| old.extent == region) {
                return RegionView::filled(region, Size::ZERO, old.top, false);
            }
        }
        RegionView::filled(region, Size::ZERO, region.start, true)
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, size: Size) -> Size {
        self.sizes.shape_of(size).size
    }

    fn room(&self) -> Option<Size> {
        (self.sizes == Sizes::Exact).then(|| self.contexts.iter().map(Context::room).sum())
    }

    fn abandoned(&self) -> Size {
        let retired = self.contexts.iter().flat_map(|context| &context.retired);
        retired.map(|buffer| buffer.extent.end() - buffer.top).sum()
    }

    fn weight(&self) -> usize {
        let mut bytes = size_of_val(self.contexts.as_slice());
        for context in &self.contexts {
            bytes += size_of_val(context.retired.as_slice());
            bytes += size_of_val(context.freed.as_slice());
        }
        bytes
    }
}
