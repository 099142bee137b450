//! Orders, and the table that says which order each block has.

use crate::memory::{Address, Size, Word};

const IN_USE: u8 = 0x80;

/// A block of order k has 2^k bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order(pub u8);

impl Order {
    /// The lowest whose blocks hold `size`.
    #[inline]
    pub fn holding(size: Size) -> Self {
        Self(size.0.next_power_of_two().ilog2() as u8)
    }

    #[inline]
    pub fn size(self) -> Size {
        Size(1 << self.0)
    }

    #[inline]
    pub fn doubled(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline]
    pub fn halved(self) -> Self {
        Self(self.0 - 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// What the table says of the block that starts at some place. Its other bytes mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(u8);

impl Entry {
    #[inline]
    pub fn free(order: Order) -> Self {
        Self(order.0)
    }

    #[inline]
    pub fn used(order: Order) -> Self {
        Self(order.0 | IN_USE)
    }

    #[inline]
    pub fn order(self) -> Order {
        Order(self.0 & !IN_USE)
    }

    #[inline]
    pub fn is_free(self) -> bool {
        self.0 & IN_USE == 0
    }
}

impl Word for Entry {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits as u8)
    }

    #[inline]
    fn bits(self) -> u64 {
        self.0.into()
    }
}

/// The orders that a region's blocks can have.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub lowest: Order,
    pub highest: Order,
}

impl Shape {
    #[inline]
    pub fn table_size(self) -> Size {
        Size(self.highest.size() / self.lowest.size())
    }

    /// A region is aligned to its largest block, so an address tells its own offset.
    #[inline]
    pub fn offset_of(self, block: Address) -> Size {
        Size(block.0 % self.highest.size().0)
    }

    #[inline]
    pub fn entry_of(self, block: Address) -> Address {
        let offset = self.offset_of(block);
        let table = block - offset + self.highest.size();
        table + Size(offset / self.lowest.size())
    }
}
