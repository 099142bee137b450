//! A replay that only counts, for a script of allocs, reallocs and frees with no misuse. It runs
//! the same algorithms as a machine, on bare memory and with a plain table in place of the books,
//! and is several times as fast. A test holds it to the same totals.

use std::hint::black_box;

use super::books::{Allocation, Counters, Moment, usage_of};
use super::report::{Leaks, Totals};
use crate::allocators::{BuiltIn, Freed, LONG_WALK, Object, Placement, RankedList, Spec, Visitor};
use crate::memory::{Address, AddressSpace, Bare, Size, Tally, peek};
use crate::session::{Chunk, Entry, NameId, Op, SiteId};

/// The operation needs a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotPlain;

pub trait Reckoner {
    fn take(&mut self, chunk: &Chunk) -> Result<(), NotPlain>;
    fn counters(&self) -> &Counters;
    fn tally(&self) -> &Tally;
    fn totals(&self) -> Totals;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Births {
    /// As a list of leaks needs.
    Kept,
    Forgotten,
}

pub fn reckoner(spec: &Spec, births: Births) -> Box<dyn Reckoner> {
    spec.build(births)
}

impl Visitor for Births {
    type Output = Box<dyn Reckoner>;

    fn visit<A: BuiltIn>(self, mut allocator: A) -> Self::Output {
        let mut mem = Bare::new();
        let Ok(_) = allocator.start(&mut mem);
        Box::new(Reckoning {
            counters: Counters {
                peak_reserved: mem.tally().reserved,
                peak_footprint: mem.tally().reserved,
                ..Counters::default()
            },
            allocator,
            mem,
            list: None,
            objects: Vec::new(),
            births: (self == Self::Kept).then(Vec::new),
        })
    }
}

/// What a name has in place of an address, besides null for a refusal.
const UNBOUND: Address = Address(1);
const ON_HEAP: Address = Address(2);

#[derive(Clone, Copy)]
struct Held {
    address: Address,
    size: Size,
}

impl Held {
    const NOTHING: Self = Self {
        address: UNBOUND,
        size: Size::ZERO,
    };

    fn is_live(self) -> bool {
        self.address >= ON_HEAP
    }

    /// The counters need only know that there is a grant. Its size is summed at the end.
    fn grant(self) -> Option<Size> {
        (self.address != ON_HEAP).then_some(Size::ZERO)
    }
}

struct Reckoning<A> {
    allocator: A,
    mem: Bare,
    list: Option<RankedList>,
    counters: Counters,
    /// Both by name.
    objects: Vec<Held>,
    births: Option<Vec<(Moment, Option<SiteId>)>>,
}

impl<A: BuiltIn> Reckoning<A> {
    #[inline]
    fn held(&self, name: NameId) -> Held {
        self.objects
            .get(name.index())
            .copied()
            .unwrap_or(Held::NOTHING)
    }

    #[inline]
    fn apply(&mut self, entry: &Entry) -> Result<(), NotPlain> {
        let before = *self.mem.tally();
        self.counters.ops += 1;
        match entry.op {
            Op::Alloc {
                name,
                size: Some(size),
                at: None,
            } if !self.held(name).is_live() => {
                self.counters.allocs += 1;
                let new = self.place(size);
                self.bind(name, new, entry);
            }
            Op::Realloc {
                name,
                size,
                at: None,
            } if self.held(name).address != UNBOUND => {
                self.counters.reallocs += 1;
                let (old, new) = (self.held(name), self.place(size));
                if new.is_live() {
                    self.bind(name, new, entry);
                    self.give_back(old);
                }
            }
            Op::Free {
                name,
                offset: Size::ZERO,
            } if self.held(name).address != UNBOUND => {
                self.counters.frees += 1;
                let old = self.held(name);
                if old.is_live() {
                    self.objects[name.index()] = Held::NOTHING;
                    self.give_back(old);
                }
            }
            _ => return Err(NotPlain),
        }
        self.counters.close_op(&before, self.mem.tally());
        if self.counters.last_work.visits >= LONG_WALK && self.list.is_none() {
            self.list = self.allocator.copy_list(&self.mem);
        }
        Ok(())
    }

    #[inline]
    fn place(&mut self, size: Size) -> Held {
        let Ok(placement) = match &mut self.list {
            Some(list) => self.allocator.alloc_by(list, &mut self.mem, size),
            None => self.allocator.alloc(&mut self.mem, size),
        };
        let address = match placement {
            Placement::Pool(at) => at,
            Placement::Fallback if size <= AddressSpace::LARGEST_REGION => {
                self.counters.fallbacks += 1;
                ON_HEAP
            }
            Placement::Fallback | Placement::Refused => {
                self.counters.refused += 1;
                Address::NULL
            }
        };
        Held { address, size }
    }

    #[inline]
    fn bind(&mut self, name: NameId, new: Held, entry: &Entry) {
        if self.objects.len() <= name.index() {
            self.objects.resize(name.index() + 1, Held::NOTHING);
        }
        self.objects[name.index()] = new;
        if new.is_live() {
            self.counters.add_live(new.size, new.grant());
        }
        if let Some(births) = &mut self.births {
            births.resize(self.objects.len(), Default::default());
            births[name.index()] = (
                Moment {
                    op: self.counters.ops,
                    line: entry.line,
                },
                entry.site,
            );
        }
    }

    #[inline]
    fn give_back(&mut self, old: Held) {
        if !old.is_live() {
            return;
        }
        self.counters.remove_live(old.size, old.grant());
        let object = Object {
            address: if old.address == ON_HEAP {
                AddressSpace::HEAP_ADDRESS
            } else {
                old.address
            },
            size: old.size,
            context: self.allocator.context(),
        };
        let Ok(Freed::Pool | Freed::Fallback) = match &mut self.list {
            Some(list) => self.allocator.free_by(list, &mut self.mem, object),
            None => self.allocator.free(&mut self.mem, object),
        };
    }

    /// A free mostly waits for two reads that miss the cache: its name's entry, and its object.
    /// Made here for many frees in a row, those waits overlap.
    #[inline]
    fn warm_up(&self, names: impl Iterator<Item = NameId> + Clone) {
        black_box(
            names
                .clone()
                .fold(0, |sum, name| sum ^ self.held(name).size.0),
        );
        let pooled = names
            .map(|name| self.held(name).address)
            .filter(|&at| at > ON_HEAP);
        let first_word = |at: Address| peek::<u64>(&self.mem, Address(at.0 & !7)).unwrap_or(0);
        black_box(pooled.fold(0, |sum, at| sum ^ first_word(at)));
    }
}

impl<A: BuiltIn> Reckoner for Reckoning<A> {
    fn take(&mut self, chunk: &Chunk) -> Result<(), NotPlain> {
        for stretch in chunk.stretches() {
            self.warm_up(stretch.freed_names());
            for entry in stretch.iter() {
                self.apply(&entry)?;
            }
        }
        Ok(())
    }

    fn counters(&self) -> &Counters {
        &self.counters
    }

    fn tally(&self) -> &Tally {
        self.mem.tally()
    }

    fn totals(&self) -> Totals {
        let mut counters = self.counters;
        for held in self.objects.iter().filter(|held| held.address > ON_HEAP) {
            counters.pooled_granted += self.allocator.granted(&self.mem, held.address, held.size);
        }
        let named = (0..)
            .map(NameId)
            .zip(&self.objects)
            .zip(self.births.iter().flatten());
        let live =
            named
                .filter(|((_, held), _)| held.is_live())
                .map(|((name, held), &(born, site))| Allocation {
                    address: held.address,
                    size: held.size,
                    name,
                    site,
                    context: 0,
                    born,
                    ended: None,
                    is_text: false,
                });
        Totals {
            counters,
            tally: *self.mem.tally(),
            usage: usage_of(&self.allocator, self.mem.tally(), &counters),
            leaks: Leaks::of(live),
            counts_walks: true,
            stop: None,
            audits_skipped: 0,
        }
    }
}
