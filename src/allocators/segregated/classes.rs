//! The size classes. Each ends at twice the size of the one before, and the last has no end.

use crate::allocators::tagged::SMALLEST_BLOCK;
use crate::memory::Size;

pub const MOST_CLASSES: usize = 24;

/// How many classes there are.
#[derive(Clone, Copy, Debug)]
pub struct Classes(pub usize);

impl Classes {
    #[inline]
    pub fn of(self, block_size: Size) -> usize {
        let mut class = 0;
        while class + 1 < self.0 && block_size > largest_in(class) {
            class += 1;
        }
        class
    }

    /// Such as `33-64` or `257+`.
    pub fn name(self, class: usize) -> String {
        let least = match class {
            0 => SMALLEST_BLOCK.0,
            _ => largest_in(class - 1).0 + 1,
        };
        if class + 1 == self.0 {
            format!("{least}+")
        } else if class == 0 {
            least.to_string()
        } else {
            format!("{least}-{}", largest_in(class).0)
        }
    }
}

#[inline]
fn largest_in(class: usize) -> Size {
    SMALLEST_BLOCK * (1 << class)
}
