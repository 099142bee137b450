//! The things that a program does.

use std::fmt;
use std::sync::Arc;

use super::aside::Aside;
use super::{NameId, SiteId};
use crate::memory::{AccessKind, Address, Size};
use crate::tape::Deed;

/// The byte that `write` stores when it is given none.
pub const DEFAULT_BYTE: u8 = 0xAB;

/// The bytes that `str` stores: UTF-16, with a terminator.
pub fn stored_text(text: &str) -> Vec<u8> {
    text.encode_utf16()
        .chain([0])
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// One operation. `N` is how it refers to a name: as text, or by its number in a catalog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op<N = NameId> {
    /// `at` is where the user's own allocator put it.
    Alloc {
        name: N,
        size: Option<Size>,
        at: Option<Address>,
    },
    Str {
        name: N,
        text: Arc<str>,
    },
    Realloc {
        name: N,
        size: Size,
        at: Option<Address>,
    },
    Free {
        name: N,
        offset: Size,
    },
    FreeNull,
    Write {
        name: N,
        touch: Touch,
        byte: u8,
    },
    Read {
        name: N,
        touch: Touch,
    },
    Enter,
    Leave,
    Reset,
    Aside(Arc<Aside>),
}

/// The bytes of a read or write, counted from the start of an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touch {
    pub offset: i64,
    pub len: Size,
}

impl Touch {
    pub fn fits(self, size: Size) -> bool {
        self.len == Size::ZERO
            || u64::try_from(self.offset).is_ok_and(|start| Size(start) + self.len <= size)
    }
}

/// An operation with its origin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub op: Op,
    /// Its line in the file, or 0 if it came from the keyboard.
    pub line: u32,
    pub site: Option<SiteId>,
}

impl From<Op> for Entry {
    fn from(op: Op) -> Self {
        Self {
            op,
            line: 0,
            site: None,
        }
    }
}

impl Entry {
    /// What an aside comes to on any other allocator. It is nothing for other operations.
    pub fn stand_ins(&self) -> Vec<Self> {
        let Op::Aside(aside) = &self.op else {
            return Vec::new();
        };
        let ops = aside.acts.iter().filter_map(|act| Op::of_deed(act.deed?));
        ops.map(|op| Self { op, ..*self }).collect()
    }
}

impl Op {
    /// A request that the recorded pool refused is none.
    #[inline(always)]
    pub fn of_deed(deed: Deed) -> Option<Self> {
        Some(match deed {
            Deed::Alloc(name, size) => Self::alloc(NameId(name), size),
            Deed::Realloc(name, size) => Self::realloc(NameId(name), size),
            Deed::Refusal(_) => return None,
            Deed::Free(name, offset) => Self::Free {
                name: NameId(name),
                offset,
            },
            Deed::FreeNull => Self::FreeNull,
            Deed::End(name, _) => Self::free(NameId(name)),
            Deed::Access {
                kind,
                name,
                offset,
                len,
            } => {
                let (name, touch) = (NameId(name), Touch { offset, len });
                match kind {
                    AccessKind::Read => Self::Read { name, touch },
                    AccessKind::Write => Self::Write {
                        name,
                        touch,
                        byte: DEFAULT_BYTE,
                    },
                }
            }
        })
    }

    /// The reverse.
    #[inline(always)]
    pub fn deed(&self) -> Option<Deed> {
        Some(match *self {
            Self::Alloc { name, size, .. } => Deed::Alloc(name.0, size?),
            Self::Realloc { name, size, .. } => Deed::Realloc(name.0, size),
            Self::Free { name, offset } => Deed::Free(name.0, offset),
            Self::FreeNull => Deed::FreeNull,
            Self::Write {
                name,
                touch: Touch { offset, len },
                ..
            } => Deed::Access {
                kind: AccessKind::Write,
                name: name.0,
                offset,
                len,
            },
            _ => return None,
        })
    }

    /// The line that an aside is known by, if it has one; or else the operation itself.
    pub fn gist(&self) -> Self {
        let Self::Aside(aside) = self else {
            return self.clone();
        };
        let mut deeds = aside.acts.iter().filter_map(|act| act.deed);
        let own = deeds.find(|deed| !matches!(deed, Deed::End(..)));
        own.and_then(Self::of_deed).unwrap_or_else(|| self.clone())
    }
}

impl<N: Copy> Op<N> {
    pub fn alloc(name: N, size: Size) -> Self {
        Self::Alloc {
            name,
            size: Some(size),
            at: None,
        }
    }

    pub fn realloc(name: N, size: Size) -> Self {
        Self::Realloc {
            name,
            size,
            at: None,
        }
    }

    pub fn free(name: N) -> Self {
        Self::Free {
            name,
            offset: Size::ZERO,
        }
    }

    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Alloc { .. } => "alloc",
            Self::Str { .. } => "str",
            Self::Realloc { .. } => "realloc",
            Self::Free { .. } | Self::FreeNull => "free",
            Self::Write { .. } => "write",
            Self::Read { .. } => "read",
            Self::Enter => "enter",
            Self::Leave => "leave",
            Self::Reset => "reset",
            Self::Aside(aside) => aside.keyword,
        }
    }

    pub fn name(&self) -> Option<N> {
        match *self {
            Self::Alloc { name, .. }
            | Self::Str { name, .. }
            | Self::Realloc { name, .. }
            | Self::Free { name, .. }
            | Self::Write { name, .. }
            | Self::Read { name, .. } => Some(name),
            Self::FreeNull | Self::Enter | Self::Leave | Self::Reset | Self::Aside(_) => None,
        }
    }

    /// The bytes asked for, if the operation allocates. `unsized_as` stands in for a missing size.
    #[inline]
    pub fn request(&self, unsized_as: Size) -> Option<Size> {
        match self {
            Self::Alloc { size, .. } => Some(size.unwrap_or(unsized_as)),
            Self::Str { text, .. } => Some(utf16_size(text)),
            Self::Realloc { size, .. } => Some(*size),
            _ => None,
        }
    }

    pub fn rename<M>(&self, to: impl FnOnce(N) -> M) -> Op<M> {
        match *self {
            Self::Alloc { name, size, at } => Op::Alloc {
                name: to(name),
                size,
                at,
            },
            Self::Str { name, ref text } => Op::Str {
                name: to(name),
                text: text.clone(),
            },
            Self::Realloc { name, size, at } => Op::Realloc {
                name: to(name),
                size,
                at,
            },
            Self::Free { name, offset } => Op::Free {
                name: to(name),
                offset,
            },
            Self::Write { name, touch, byte } => Op::Write {
                name: to(name),
                touch,
                byte,
            },
            Self::Read { name, touch } => Op::Read {
                name: to(name),
                touch,
            },
            Self::FreeNull => Op::FreeNull,
            Self::Enter => Op::Enter,
            Self::Leave => Op::Leave,
            Self::Reset => Op::Reset,
            Self::Aside(ref aside) => Op::Aside(aside.clone()),
        }
    }
}

/// The bytes of a text in UTF-16, with its terminator.
fn utf16_size(text: &str) -> Size {
    let units = text.encode_utf16().count() + 1;
    Size((units * size_of::<u16>()) as u64)
}

/// The operation as a line of a `.pool` file.
impl<N: Copy + fmt::Display> fmt::Display for Op<N> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.keyword())?;
        if let Some(name) = self.name() {
            write!(f, " {name}")?;
        }
        match self {
            Self::Alloc {
                size: Some(size), ..
            }
            | Self::Realloc { size, .. } => write!(f, " {}", size.0)?,
            Self::Str { text, .. } => write!(f, " {}", serde_json::Value::from(&**text))?,
            Self::Free { offset, .. } if offset.0 > 0 => write!(f, "+{}", offset.0)?,
            Self::FreeNull => f.write_str(" NULL")?,
            Self::Write { touch, .. } | Self::Read { touch, .. } => {
                write!(f, " {} {}", touch.offset, touch.len.0)?
            }
            _ => {}
        }
        match self {
            Self::Alloc { at: Some(at), .. } | Self::Realloc { at: Some(at), .. } => {
                write!(f, " @{at}")
            }
            Self::Write { byte, .. } if *byte != DEFAULT_BYTE => write!(f, " {byte:#04x}"),
            _ => Ok(()),
        }
    }
}
