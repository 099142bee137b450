//! The values that allocators load and store.
//!
//! A processor passes a 32-bit store on to the next load several times faster than a 16-bit one. So
//! the two 16-bit types here move four bytes on native memory. In the sandbox they are two.

use super::{Address, Size};

/// A value that an allocator keeps in memory.
pub trait Word: Copy {
    const WIDTH: Size = Size(size_of::<Self>() as u64);
    /// How far before the field the value starts in native memory.
    const LEAD: Size = Size::ZERO;
    fn from_bits(bits: u64) -> Self;
    fn bits(self) -> u64;
}

macro_rules! words {
    ($($word:ty: $from:expr, $bits:expr;)*) => {$(
        impl Word for $word {
            #[inline]
            fn from_bits(bits: u64) -> Self {
                $from(bits)
            }
            #[inline]
            fn bits(self) -> u64 {
                $bits(self)
            }
        }
    )*};
}

words! {
    u16: |bits| bits as u16, u64::from;
    u32: |bits| bits as u32, u64::from;
    u64: u64::from, u64::from;
    Size: Size, |size: Size| size.0;
    Address: Address, |address: Address| address.0;
}

/// A 16-bit field that has two bytes of padding after it.
#[derive(Clone, Copy, Debug)]
pub struct Padded(u32);

impl Padded {
    #[inline]
    pub fn new(value: u16) -> Self {
        Self(value.into())
    }

    /// Below 2^16. Narrowing it here would let the compiler narrow the load again.
    #[inline]
    pub fn get(self) -> u32 {
        self.0
    }
}

impl Word for Padded {
    const WIDTH: Size = Size(2);

    fn from_bits(bits: u64) -> Self {
        Self::new(bits as u16)
    }

    fn bits(self) -> u64 {
        self.0.into()
    }
}

/// A 16-bit count that follows another 16-bit field, which it carries along unchanged.
#[derive(Clone, Copy, Debug)]
pub struct Trailing(u32);

impl Trailing {
    /// Turns the count into the upper half.
    const TURN: u32 = if cfg!(target_endian = "little") {
        0
    } else {
        16
    };

    #[inline]
    pub fn get(self) -> u16 {
        (self.0.rotate_left(Self::TURN) >> 16) as u16
    }

    /// The count wraps around.
    #[inline]
    pub fn plus(self, change: i32) -> Self {
        Self(
            self.0
                .rotate_left(Self::TURN)
                .wrapping_add_signed(change << 16)
                .rotate_right(Self::TURN),
        )
    }
}

impl Word for Trailing {
    const WIDTH: Size = Size(2);
    const LEAD: Size = Size(2);

    fn from_bits(bits: u64) -> Self {
        Self(0).plus(bits as i32)
    }

    fn bits(self) -> u64 {
        self.get().into()
    }
}
