//! Reads the state of `bump` back from its bytes.

use super::algorithm::Bump;
use super::design::DESIGN;
use crate::allocators::layout::{Decode, Field, Outline, RegionView, Traits};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

impl Decode for Bump {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("head", self.head),
            Field::number("free", self.left().0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        Outline::flat(mem, Vec::new())
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        match self.stopped_at.get(&region.end()) {
            Some(&top) => RegionView::filled(region, Size::ZERO, top, false),
            None => RegionView::filled(region, Size::ZERO, self.head, true),
        }
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, size: Size) -> Size {
        size.at_least_one().align_up(self.align)
    }

    fn room(&self) -> Option<Size> {
        Some(self.left())
    }

    fn weight(&self) -> usize {
        self.stopped_at.capacity() * size_of::<(Address, Address)>()
    }
}
