//! Addresses, sizes and ranges.
//!
//! Arithmetic wraps, as it does on C's pointers: after a stray write an allocator computes with
//! whatever the bytes hold, and that must not panic.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

/// A place in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Address(pub u64);

/// A number of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Size(pub u64);

/// The bytes from `start` up to, but without, `start + len`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Extent {
    pub start: Address,
    pub len: Size,
}

impl Address {
    pub const NULL: Self = Self(0);

    #[inline]
    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    pub fn offset(self, bytes: i64) -> Self {
        Self(self.0.wrapping_add_signed(bytes))
    }

    #[inline]
    pub fn extent(self, len: Size) -> Extent {
        Extent { start: self, len }
    }

    /// The bytes from here to `end`; none if `end` comes first.
    pub fn up_to(self, end: Self) -> Extent {
        self.extent(Size(end.0.saturating_sub(self.0)))
    }
}

impl Size {
    pub const ZERO: Self = Self(0);

    /// A request for 0 bytes is placed as one for 1 byte.
    #[inline]
    pub fn at_least_one(self) -> Self {
        self.max(Self(1))
    }

    /// Rounds up to a multiple of `align`, a power of two.
    #[inline]
    pub fn align_up(self, align: Self) -> Self {
        Self(self.0.wrapping_add(align.0 - 1) & !(align.0 - 1))
    }

    /// Rounds up to a multiple of any `step`.
    #[inline]
    pub fn round_up(self, step: Self) -> Self {
        // Most requests fit one step, which spares a division.
        if (Self(1)..=step).contains(&self) {
            return step;
        }
        Self(self.0.div_ceil(step.0).saturating_mul(step.0))
    }

    pub fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// This size as a share of `whole`, or 0 of nothing.
    pub fn share_of(self, whole: Self) -> f64 {
        if whole == Self::ZERO {
            0.0
        } else {
            self.0 as f64 / whole.0 as f64
        }
    }
}

impl Extent {
    pub fn end(self) -> Address {
        Address(self.start.0.saturating_add(self.len.0))
    }

    pub fn is_empty(self) -> bool {
        self.len == Size::ZERO
    }

    #[inline]
    pub fn contains(self, at: Address) -> bool {
        // An address before the start wraps round to a huge offset.
        at - self.start < self.len
    }

    /// The bytes that both ranges hold.
    pub fn clip(self, other: Self) -> Self {
        self.start
            .max(other.start)
            .up_to(self.end().min(other.end()))
    }

    pub fn intersects(self, other: Self) -> bool {
        !self.clip(other).is_empty()
    }
}

impl Add<Size> for Address {
    type Output = Self;
    #[inline]
    fn add(self, other: Size) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub<Size> for Address {
    type Output = Self;
    #[inline]
    fn sub(self, other: Size) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Sub for Address {
    type Output = Size;
    #[inline]
    fn sub(self, other: Self) -> Size {
        Size(self.0.wrapping_sub(other.0))
    }
}

impl Add for Size {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Size {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Mul<u64> for Size {
    type Output = Self;
    #[inline]
    fn mul(self, count: u64) -> Self {
        Self(self.0.wrapping_mul(count))
    }
}

impl Div for Size {
    type Output = u64;
    #[inline]
    fn div(self, unit: Self) -> u64 {
        self.0 / unit.0
    }
}

impl AddAssign for Size {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Size {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(sizes: I) -> Self {
        sizes.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}

const EXACT_BELOW: Size = Size(10_000);
/// Each is `UNIT_STEP` times the one before.
const UNITS: [&str; 6] = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
const UNIT_STEP: f64 = 1024.0;
const FOUR_FIGURES: f64 = 1000.0;
/// From here, a value with one decimal would round to four figures.
const NO_DECIMAL_FROM: f64 = 99.95;

/// Exact while it is small, and else three figures in binary units.
impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self < EXACT_BELOW {
            return f.pad(&format!("{} B", self.0));
        }
        let mut value = self.0 as f64 / UNIT_STEP;
        let mut unit = 0;
        while value >= FOUR_FIGURES {
            value /= UNIT_STEP;
            unit += 1;
        }
        let has_decimal = value < NO_DECIMAL_FROM && value.fract() != 0.0;
        let decimals = usize::from(has_decimal);
        f.pad(&format!("{value:.decimals$} {}", UNITS[unit]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_read_exactly_while_small() {
        let shown = [9_999, 65_536, 340_975, 30_000_000_000, u64::MAX].map(|n| Size(n).to_string());
        assert_eq!(shown, ["9999 B", "64 KiB", "333 KiB", "27.9 GiB", "16 EiB"]);
    }

    #[test]
    fn ranges_that_only_touch_do_not_intersect() {
        let first = Address(16).extent(Size(16));
        assert!(!first.intersects(Address(32).extent(Size(8))));
        assert!(first.intersects(Address(31).extent(Size(8))));
        assert!(!first.contains(Address(15)));
    }
}
