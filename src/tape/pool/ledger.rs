//! Gives a pool's objects their names, and finds what each event does to them.

use super::events::{Actor, End, Place, PoolEvent};
use super::misuse::{Misuse, Wrong};
use super::objects::{Objects, PoolObject, Witness};
use crate::memory::{AccessKind, Address, Extent, Size};

const LINK: Size = Size(8);

/// What happens to the object with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deed {
    Alloc(u32, Size),
    Realloc(u32, Size),
    Refusal(Size),
    /// With the offset of the pointer that was passed.
    Free(u32, Size),
    FreeNull,
    End(u32, End),
    Access {
        kind: AccessKind,
        name: u32,
        offset: i64,
        len: Size,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Act {
    pub deed: Option<Deed>,
    pub misuse: Option<Box<Misuse>>,
}

impl From<Deed> for Act {
    fn from(deed: Deed) -> Self {
        Self {
            deed: Some(deed),
            misuse: None,
        }
    }
}

impl From<Misuse> for Act {
    fn from(misuse: Misuse) -> Self {
        Self {
            deed: None,
            misuse: Some(misuse.into()),
        }
    }
}

impl PoolEvent<'_> {
    /// Whether the ledger makes an act of it.
    #[inline(always)]
    pub fn is_act(&self) -> bool {
        match self {
            Self::Access(.., actor) => {
                matches!(
                    actor,
                    Actor::Program | Actor::ErringProgram | Actor::ErringAllocator
                )
            }
            Self::Alloc { .. } | Self::Free(..) | Self::End(..) => true,
            Self::Misplaced { .. } | Self::Crash { .. } => true,
            _ => false,
        }
    }
}

#[derive(Debug, Default)]
pub struct PoolLedger {
    objects: Objects,
    /// How many operations have begun.
    pub ops: u32,
    /// The object that the program used last.
    latest: Option<u32>,
    /// Where the allocator last read a word as wide as a link.
    last_link: Address,
    /// The size of an object that was narrower than the link read from it.
    narrow: Option<Size>,
}

impl PoolLedger {
    /// There is an act for just those events that say so.
    #[inline(always)]
    pub fn take(&mut self, event: &PoolEvent, thread: u32) -> Option<Act> {
        let op = self.ops;
        let witness = |place: Place| Witness { op, place, thread };
        match *event {
            PoolEvent::Operation => self.ops = self.ops.saturating_add(1),
            PoolEvent::Watch(_, extent, _) => self.objects.forget(extent),
            PoolEvent::Access(_, kind, extent, actor) => return self.access(kind, extent, actor),
            PoolEvent::Alloc {
                place,
                at,
                size,
                old,
                is_outside,
            } => {
                let mut act = Act::from(self.alloc(at.extent(size), old, witness(place)));
                if is_outside {
                    act.misuse = Some(Misuse::of(Wrong::OutOfBounds, None).into());
                }
                return Some(act);
            }
            PoolEvent::Free(place, at) => return Some(self.free(at, witness(place))),
            PoolEvent::End(place, at, how) => return Some(self.end(at, how, witness(place))),
            PoolEvent::Misplaced { at, .. } => {
                let object = self
                    .objects
                    .at(at)
                    .map(|it| PoolObject { ended: None, ..*it });
                return Some(Misuse::of(Wrong::AnotherPool, object.as_ref()).into());
            }
            PoolEvent::Crash { at, is_in_pool, .. } => {
                let wrong = Wrong::Crash(self.narrow.filter(|_| is_in_pool));
                return Some(Misuse::of(wrong, at.and_then(|at| self.objects.at(at))).into());
            }
            _ => {}
        }
        None
    }

    /// The live objects, and the ended ones whose bytes have not all been handed out again.
    pub(super) fn objects(&self) -> impl Iterator<Item = &PoolObject> {
        self.objects.all()
    }

    #[inline]
    fn live_at(&self, at: Address) -> Option<&PoolObject> {
        let latest = self.latest.map(|name| self.objects.named(name));
        let latest = latest.filter(|it| it.is_live() && it.extent.contains(at));
        latest.or_else(|| self.objects.at(at).filter(|it| it.is_live()))
    }

    #[inline]
    fn alloc(&mut self, new: Extent, old: Address, born: Witness) -> Deed {
        if new.start.is_null() {
            return Deed::Refusal(new.len);
        }
        if new.start == self.last_link && new.len < LINK {
            self.narrow = Some(new.len);
        }
        if !old.is_null()
            && let Some(&PoolObject { name, .. }) = self.live_at(old)
        {
            self.objects.relocate(name, new, born);
            return Deed::Realloc(name, new.len);
        }
        let name = self.objects.add(new, born);
        self.latest = Some(name);
        Deed::Alloc(name, new.len)
    }

    #[inline]
    fn free(&mut self, at: Address, witness: Witness) -> Act {
        if at.is_null() {
            return Deed::FreeNull.into();
        }
        let Some(&object) = self.objects.at(at) else {
            return Misuse::of(Wrong::InvalidFree, None).into();
        };
        let offset = at - object.extent.start;
        let mut act = Act::from(Deed::Free(object.name, offset));
        if offset > Size::ZERO {
            act.misuse = Some(Misuse::of(Wrong::InvalidFree, Some(&object)).into());
        } else if object.is_live() {
            self.objects.end(object.name, witness, End::Free);
        } else {
            act.misuse = Some(Misuse::of(Wrong::DoubleFree, Some(&object)).into());
        }
        act
    }

    fn end(&mut self, at: Address, how: End, witness: Witness) -> Act {
        let Some(&object) = self.live_at(at) else {
            return Act::default();
        };
        self.objects.end(object.name, witness, how);
        Act {
            deed: Some(Deed::End(object.name, how)),
            misuse: (how == End::Overlap).then(|| Misuse::of(Wrong::Overlap, Some(&object)).into()),
        }
    }

    #[inline(always)]
    fn access(&mut self, kind: AccessKind, bytes: Extent, actor: Actor) -> Option<Act> {
        let deed_on = |object: &PoolObject| Deed::Access {
            kind,
            name: object.name,
            offset: bytes.start.0.wrapping_sub(object.extent.start.0) as i64,
            len: bytes.len,
        };
        match actor {
            Actor::Program => {
                let object = self.live_at(bytes.start).copied();
                self.latest = object.map(|it| it.name).or(self.latest);
                Some(Act {
                    deed: object.as_ref().map(deed_on),
                    misuse: None,
                })
            }
            Actor::ErringProgram => {
                let misuse = Misuse::of_access(bytes, &self.objects, self.latest);
                Some(Act {
                    deed: misuse.object.as_ref().map(deed_on),
                    misuse: Some(misuse.into()),
                })
            }
            Actor::ErringAllocator => Some(Misuse::of_overrun(bytes, &self.objects).into()),
            Actor::Allocator | Actor::Late | Actor::Unseen | Actor::Initial => {
                if kind == AccessKind::Read && bytes.len == LINK {
                    self.last_link = bytes.start;
                }
                None
            }
        }
    }
}
