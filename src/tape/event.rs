//! The events of one reply. The numbers here are those of the runtime's protocol.h.

use super::numbers::Unread;
use crate::memory::{AccessKind, Address, CodeAddress, Extent, Size};

/// No region is larger or lies higher, so arithmetic on a damaged tape's numbers cannot wrap.
pub(super) const ADDRESS_LIMIT: u64 = 1 << 48;

/// Where a region came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// `sbrk`, so it may grow.
    Break,
    /// `malloc`, `operator new` or `mmap`.
    Block,
    /// It is given to the allocator at the start.
    Segment,
    /// One of the allocator's variables.
    Global,
    /// In a whole program: whatever its objects are found to lie in.
    Lent,
}

/// Why bytes have changed with no instruction to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// They held this when the tape first saw them.
    Initial,
    /// A system call, or a library that was not instrumented.
    Unseen,
    /// The call made too many stores to keep one by one.
    Omitted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Death {
    Signal(u64),
    Unmapped(AccessKind, Address),
    /// A store was about to hit memory that is not the allocator's.
    WildWrite(Address),
    StackOverflow,
    Endless,
    Blocked,
    Exit(u64),
    Abort,
    Assert,
    BadRelease(Address),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Happening<'a> {
    /// The event's instruction calls a function, in which the following events happen.
    Enter,
    Leave,
    Load(Extent),
    Store(Address, &'a [u8]),
    Fill(Extent, u8),
    Copy {
        to: Extent,
        from: Address,
    },
    Obtain(Extent, Origin),
    Resize(Extent),
    Release(Address),
    /// The allocator asked for more memory than it may have.
    Refuse {
        wanted: Size,
        limit: Size,
    },
    /// An access to memory that the allocator does not hold, which it survived.
    Stray(AccessKind, Extent),
    /// Accesses that were only counted.
    Omitted {
        loads: u64,
        stores: u64,
    },
    /// The stores that follow were found by comparing memory, after this many calls.
    Sweep(Change, u64),
    Return(u64),
    /// The allocator's own checker has run.
    Check {
        is_whole: bool,
        last_read: Extent,
    },
    /// `latest` is the last instruction known to have run, for a death inside a library.
    Death {
        death: Death,
        latest: CodeAddress,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event<'a> {
    /// Null where no instruction of the allocator's is known.
    pub code: CodeAddress,
    pub happening: Happening<'a>,
}

/// It ends at the first event that is cut short or makes no sense.
#[derive(Clone, Debug)]
pub struct Events<'a> {
    unread: Unread<'a>,
    last_code: u64,
    last_address: u64,
}

impl<'a> Events<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            unread: Unread(bytes),
            last_code: 0,
            last_address: 0,
        }
    }

    #[inline]
    fn code(&mut self) -> Option<CodeAddress> {
        Some(CodeAddress(Address(self.unread.near(&mut self.last_code)?)))
    }

    #[inline]
    fn any_extent(&mut self) -> Option<Extent> {
        let start = Address(self.unread.near(&mut self.last_address)?);
        Some(start.extent(Size(self.unread.number()?)))
    }

    #[inline]
    fn extent(&mut self) -> Option<Extent> {
        self.any_extent()
            .filter(|extent| extent.end().0 < ADDRESS_LIMIT)
    }

    /// The one of `choices` that the next number picks.
    fn choice<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices
            .get(usize::try_from(self.unread.number()?).ok()?)
            .copied()
    }

    #[inline]
    fn happening(&mut self, kind: u8) -> Option<Happening<'a>> {
        Some(match kind {
            1 => Happening::Enter,
            3 => Happening::Load(self.extent()?),
            4 => {
                let extent = self.extent()?;
                Happening::Store(extent.start, self.unread.take(extent.len.0)?)
            }
            5 => Happening::Fill(self.extent()?, self.unread.number()? as u8),
            6 => Happening::Copy {
                to: self.extent()?,
                from: Address(self.unread.near(&mut self.last_address)?),
            },
            7 => {
                let origins = [
                    Origin::Break,
                    Origin::Block,
                    Origin::Segment,
                    Origin::Global,
                ];
                Happening::Obtain(self.extent()?, self.choice(&origins)?)
            }
            8 => Happening::Resize(self.extent()?),
            9 => Happening::Release(self.extent()?.start),
            10 => Happening::Refuse {
                wanted: Size(self.unread.number()?),
                limit: Size(self.unread.number()?),
            },
            11 => {
                let extent = self.any_extent()?;
                Happening::Stray(self.choice(&[AccessKind::Read, AccessKind::Write])?, extent)
            }
            12 => Happening::Omitted {
                loads: self.unread.number()?.min(u32::MAX.into()),
                stores: self.unread.number()?.min(u32::MAX.into()),
            },
            13 => {
                let change = self.choice(&[Change::Initial, Change::Unseen, Change::Omitted])?;
                Happening::Sweep(change, self.unread.number()?)
            }
            14 => Happening::Return(self.unread.number()?),
            15 => Happening::Check {
                last_read: self.extent()?,
                is_whole: self.unread.number()? != 0,
            },
            16 => Happening::Death {
                latest: self.code()?,
                death: self.death()?,
            },
            _ => return None,
        })
    }

    fn death(&mut self) -> Option<Death> {
        let kind = self.unread.number()?;
        let detail = self.unread.number()?;
        Some(match kind {
            0 => Death::Signal(detail),
            1 => Death::Unmapped(AccessKind::Read, Address(detail)),
            2 => Death::Unmapped(AccessKind::Write, Address(detail)),
            3 => Death::WildWrite(Address(detail)),
            4 => Death::StackOverflow,
            5 => Death::Endless,
            6 => Death::Blocked,
            7 => Death::Exit(detail),
            8 => Death::Abort,
            9 => Death::Assert,
            10 => Death::BadRelease(Address(detail)),
            _ => return None,
        })
    }
}

impl<'a> Iterator for Events<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        // It is the one event that has no instruction.
        const LEAVE: u8 = 2;
        let kind = self.unread.byte()?;
        if kind == LEAVE {
            return Some(Event {
                code: CodeAddress::UNKNOWN,
                happening: Happening::Leave,
            });
        }
        Some(Event {
            code: self.code()?,
            happening: self.happening(kind)?,
        })
    }
}
