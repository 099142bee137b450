//! Which object a bad access was meant for.

use super::objects::{Objects, PoolObject};
use crate::memory::{Address, Extent, Size};

/// An access this near a live object may be that object's overflow.
const NEAR: Size = Size(16);
/// One that is further from every live object than this is put down to none.
const FAR: Size = Size(4096);
const MOST_NEIGHBOURS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrong {
    UseAfterFree,
    Overflow,
    DoubleFree,
    InvalidFree,
    AnotherPool,
    /// The rest are the pool's own doing.
    Overlap,
    Clobber,
    OutOfBounds,
    /// With the size of objects that seem too small for the pool's links.
    Crash(Option<Size>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misuse {
    pub wrong: Wrong,
    pub object: Option<PoolObject>,
    /// Another object whose misuse it could just as well be.
    pub rival: Option<PoolObject>,
}

impl Misuse {
    pub(super) fn of(wrong: Wrong, object: Option<&PoolObject>) -> Self {
        Self {
            wrong,
            object: object.copied(),
            rival: None,
        }
    }

    /// For the program's access to bytes that no one live object holds. `latest` is the name of
    /// the object that it used last.
    pub(super) fn of_access(bytes: Extent, objects: &Objects, latest: Option<u32>) -> Self {
        let gap = |object: &PoolObject| {
            let (first, second) = (object.extent, bytes);
            if first.start <= second.start {
                second.start - first.end().min(second.start)
            } else {
                first.start - second.end().min(first.start)
            }
        };
        let below = objects
            .before(bytes.start)
            .take(MOST_NEIGHBOURS)
            .find(|it| it.is_live());
        let (wrong, object, rival) = match objects.at(bytes.start) {
            Some(live) if live.is_live() => {
                let overrun = objects.at(live.extent.end());
                let stale = overrun.filter(|it| !it.is_live() && it.extent.start <= bytes.start);
                (Wrong::Overflow, Some(live), stale)
            }
            Some(ended) => (
                Wrong::UseAfterFree,
                Some(ended),
                below.filter(|it| gap(it) < NEAR),
            ),
            None => {
                let above = objects
                    .from(bytes.start)
                    .take(MOST_NEIGHBOURS)
                    .find(|it| it.is_live());
                let mut near: Vec<_> = below.into_iter().chain(above).collect();
                near.retain(|it| gap(it) <= FAR);
                near.sort_by_key(|it| (gap(it) >= NEAR || latest != Some(it.name), gap(it)));
                let rival = near.get(1).copied().filter(|it| gap(it) < NEAR);
                (Wrong::Overflow, near.first().copied(), rival)
            }
        };
        Self {
            wrong,
            object: object.copied(),
            rival: rival.copied(),
        }
    }

    /// For a word of the allocator's that runs too far.
    pub(super) fn of_overrun(word: Extent, objects: &Objects) -> Self {
        let after = Address(word.start.0 + 1);
        let mut reached = objects
            .from(after)
            .take_while(|it| it.extent.start < word.end());
        match reached.find(|it| it.is_live()) {
            Some(victim) => Self::of(Wrong::Clobber, Some(victim)),
            None => Self::of(Wrong::OutOfBounds, None),
        }
    }
}
