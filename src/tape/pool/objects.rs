//! Which object has, or last had, each byte of a program's pools.

use std::collections::BTreeMap;

use super::events::{End, Place};
use crate::memory::{Address, Extent};

/// When something happened, where, and on which thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    pub op: u32,
    pub place: Place,
    pub thread: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PoolObject {
    /// Another gets it only when nothing is remembered of this one.
    pub name: u32,
    pub extent: Extent,
    pub born: Witness,
    pub ended: Option<(Witness, End)>,
}

impl PoolObject {
    pub fn is_live(&self) -> bool {
        self.ended.is_none()
    }

    /// An object of no bytes takes one.
    fn room(&self) -> Extent {
        self.extent.start.extent(self.extent.len.at_least_one())
    }
}

/// What newer objects have left of an object's bytes: up to `end`.
#[derive(Clone, Copy, Debug)]
struct Remnant {
    end: Address,
    name: u32,
}

#[derive(Clone, Copy, Debug)]
struct Named {
    object: PoolObject,
    remnants: u32,
}

#[derive(Debug, Default)]
pub(super) struct Objects {
    /// By where each starts. They do not intersect.
    remnants: BTreeMap<Address, Remnant>,
    by_name: Vec<Named>,
    spare_names: Vec<u32>,
}

impl Objects {
    #[inline]
    pub fn named(&self, name: u32) -> &PoolObject {
        &self.by_name[name as usize].object
    }

    /// The object that has or last had this byte.
    #[inline]
    pub fn at(&self, at: Address) -> Option<&PoolObject> {
        let (_, remnant) = self.remnants.range(..=at).next_back()?;
        (at < remnant.end).then(|| self.named(remnant.name))
    }

    /// The objects that have bytes from `at` on, the nearest first.
    pub fn from(&self, at: Address) -> impl Iterator<Item = &PoolObject> {
        self.remnants.range(at..).map(|(_, it)| self.named(it.name))
    }

    /// Those with bytes before `at`, likewise.
    pub fn before(&self, at: Address) -> impl Iterator<Item = &PoolObject> {
        self.remnants
            .range(..at)
            .rev()
            .map(|(_, it)| self.named(it.name))
    }

    pub fn all(&self) -> impl Iterator<Item = &PoolObject> {
        self.by_name
            .iter()
            .filter(|it| it.remnants > 0)
            .map(|it| &it.object)
    }

    /// Returns its name.
    #[inline]
    pub fn add(&mut self, extent: Extent, born: Witness) -> u32 {
        let mut object = PoolObject {
            name: 0,
            extent,
            born,
            ended: None,
        };
        let room = object.room();
        // A unit is mostly handed out again just as it was.
        if let Some(old) = self.remnants.get(&room.start)
            && let named = &mut self.by_name[old.name as usize]
            && named.object.room() == room
            && old.end == room.end()
        {
            named.object = PoolObject {
                name: old.name,
                ..object
            };
            return old.name;
        }
        self.forget(room);
        object.name = self.spare_names.pop().unwrap_or(self.by_name.len() as u32);
        let named = Named {
            object,
            remnants: 1,
        };
        match self.by_name.get_mut(object.name as usize) {
            Some(old) => *old = named,
            None => self.by_name.push(named),
        }
        self.remnants.insert(
            room.start,
            Remnant {
                end: room.end(),
                name: object.name,
            },
        );
        object.name
    }

    /// The object keeps its name, and nothing is remembered of where it was.
    pub fn relocate(&mut self, name: u32, extent: Extent, born: Witness) {
        let object = PoolObject {
            name,
            extent,
            born,
            ended: None,
        };
        // This one more keeps the name from being given away meanwhile.
        self.by_name[name as usize].remnants += 1;
        self.forget(self.named(name).room());
        self.forget(object.room());
        self.by_name[name as usize].object = object;
        self.remnants.insert(
            extent.start,
            Remnant {
                end: object.room().end(),
                name,
            },
        );
    }

    #[inline]
    pub fn end(&mut self, name: u32, witness: Witness, how: End) {
        self.by_name[name as usize].object.ended = Some((witness, how));
        if how == End::Lent {
            self.forget(self.named(name).room());
        }
    }

    pub fn forget(&mut self, extent: Extent) {
        while let Some((&start, &old)) = self.remnants.range(..extent.end()).next_back()
            && old.end > extent.start
            && !extent.is_empty()
        {
            self.remnants.remove(&start);
            let named = &mut self.by_name[old.name as usize];
            named.remnants -= 1;
            for (start, end) in [(start, extent.start), (extent.end(), old.end)] {
                if start < end {
                    self.remnants.insert(start, Remnant { end, ..old });
                    named.remnants += 1;
                }
            }
            if named.remnants == 0 {
                self.spare_names.push(old.name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::Size;

    #[test]
    fn each_byte_is_the_last_objects_that_had_it() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut objects, mut births) = (Objects::default(), [None; 120]);
        for op in 0..3000 {
            let (start, len) = (random.usize(..10) * 8, random.usize(1..5) * 8);
            let extent = Address(start as u64).extent(Size(len as u64));
            let is_born = op % 7 != 0;
            if is_born {
                objects.add(
                    extent,
                    Witness {
                        op,
                        ..Witness::default()
                    },
                );
            } else {
                objects.forget(extent);
            }
            births[start..start + len].fill(is_born.then_some(op));
            for (at, birth) in (0..).zip(births) {
                assert_eq!(objects.at(Address(at)).map(|it| it.born.op), birth);
            }
        }
        assert!(objects.by_name.len() <= 14, "names are used again");
    }
}
