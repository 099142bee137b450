use super::{Bump, DESIGN};
use crate::allocators::layout::{Decode, Field, Outline, RegionView, Traits};
use crate::memory::{Address, Extent, Sandbox, Size};

impl Decode for Bump {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("head", self.head),
            Field::number("free", (self.limit - self.head).0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        Outline::flat(mem, Vec::new())
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        let stopped = self.stopped_at.get(&region.end()).copied();
        RegionView::filled(
            region,
            Size::ZERO,
            stopped.unwrap_or(self.head),
            stopped.is_none(),
        )
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, size: Size) -> Size {
        size.at_least_one().align_up(self.align)
    }

    fn room(&self) -> Option<Size> {
        Some(self.limit - self.head)
    }

    fn weight(&self) -> usize {
        self.stopped_at.capacity() * size_of::<(Address, Address)>()
    }
}
