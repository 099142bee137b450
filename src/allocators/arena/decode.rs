use super::{Arena, Context, DESIGN, PREVIOUS, SIZE_IN_BYTES, SMALLEST_CLASS, class_size};
use crate::allocators::layout::{Break, Chain, Decode, Field, Group, Outline, RegionView, Traits};
use crate::memory::{Address, Extent, Sandbox, Size};

impl Context {
    /// Each buffer with the place where its filling has reached, the current one first.
    fn buffers(&self) -> impl Iterator<Item = (Extent, Address)> {
        let current = Some((self.buffer, self.top)).filter(|_| !self.buffer.is_empty());
        current
            .into_iter()
            .chain(self.retired.iter().rev().copied())
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("_ptrCurrent", self.top),
            Field::number("_used", (self.top - self.buffer.start).0),
            Field::number("_allocated", self.buffer.len.0),
        ]
    }

    fn lists(&self, mem: &Sandbox, limit: usize, breaks: &mut Vec<Break>) -> Vec<Chain> {
        let mut bases: Vec<Address> = self.buffers().map(|(buffer, _)| buffer.start).collect();
        bases.sort_unstable();
        let heads = self
            .freed
            .iter()
            .enumerate()
            .filter(|(_, head)| !head.is_null());
        let follow = |(class, &head): (usize, &Address)| {
            let size = Size(1 << class);
            Chain::follow(format!("_freed[{}] list", size.0), head, limit, |at| {
                bases.binary_search(&mem.base_of(at)).ok()?;
                let fits = at.extent(size).end() <= mem.region(at)?.extent.end();
                let said: u32 = mem
                    .peek(at + SIZE_IN_BYTES)
                    .filter(|_| fits && at.0.is_multiple_of(SMALLEST_CLASS.0))?;
                if said != size.0 as u32 {
                    let why = format!(
                        "SizeInBytes at {} says {said} on the {size} list",
                        mem.place(at)
                    );
                    breaks.push(Break {
                        at: at + SIZE_IN_BYTES,
                        why,
                    });
                }
                Some((at.extent(size), mem.peek(at + PREVIOUS)?))
            })
        };
        heads.map(follow).collect()
    }
}

impl Decode for Arena {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        self.contexts[self.current as usize].fields()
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
                    fields: context.fields(),
                    regions: context.buffers().map(|(buffer, _)| buffer).collect(),
                    chains: context.lists(mem, limit, &mut outline.breaks),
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
        let mut buffers = self
            .contexts
            .iter()
            .flat_map(|context| context.buffers().enumerate());
        let (age, (_, top)) = buffers
            .find(|(_, (buffer, _))| *buffer == region)
            .unwrap_or_default();
        RegionView::filled(region, Size::ZERO, top, age == 0)
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, size: Size) -> Size {
        class_size(size)
    }

    fn weight(&self) -> usize {
        let lists =
            |context: &Context| size_of_val(&*context.retired) + size_of_val(&*context.freed);
        size_of_val(&*self.contexts) + self.contexts.iter().map(lists).sum::<usize>()
    }
}
