//! What the program has asked for, and which name holds what.
//!
//! The ledger is cut into shards by name. A copy shares them all, and pays for one only when it
//! changes it, which is what makes checkpoints cheap.

use std::num::NonZeroU32;
use std::rc::Rc;

use slotmap::SlotMap;

use crate::memory::{Address, AddressSpace, Extent, Size};
use crate::session::{NameId, SiteId};

/// With slotmap's own slot and a spare for `realloc`, a shard's records fill a power of two.
const SHARD: usize = 254;

slotmap::new_key_type! { struct Key; }

/// An operation's position, and its line in the file or 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub op: u32,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Free,
    Realloc,
    Leave,
    Reset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allocation {
    /// Null if the request was refused.
    pub address: Address,
    pub size: Size,
    pub name: NameId,
    pub site: Option<SiteId>,
    pub context: u32,
    pub born: Moment,
    pub ended: Option<(Moment, Ending)>,
    pub is_text: bool,
}

impl Allocation {
    #[inline]
    pub fn is_live(&self) -> bool {
        self.ended.is_none() && !self.address.is_null()
    }

    #[inline]
    pub fn is_pooled(&self) -> bool {
        !self.address.is_null() && !AddressSpace::is_heap(self.address)
    }

    /// The bytes that it occupies, of which there is at least one.
    #[inline]
    pub fn extent(&self) -> Extent {
        self.address.extent(self.size.at_least_one())
    }
}

/// An allocation in 40 bytes. A large trace has millions, and every checkpoint copies them.
#[derive(Clone, Copy, Debug)]
struct Record {
    address: Address,
    size: Size,
    born: Moment,
    /// Position 0 while it is live.
    ended: Moment,
    /// The site above two bits for the ending.
    site_and_ending: u32,
    /// The context, then a bit for text, then eight for the name's place in its shard.
    context_and_name: u32,
}

impl Record {
    #[inline(always)]
    fn pack(new: &Allocation) -> Self {
        Self {
            address: new.address,
            size: new.size,
            born: new.born,
            ended: Moment::default(),
            site_and_ending: new.site.map_or(0, |site| site.0.get() << 2),
            context_and_name: new.context << 9
                | u32::from(new.is_text) << 8
                | (new.name.index() % SHARD) as u32,
        }
    }

    #[inline(always)]
    fn unpack(&self, shard: u32) -> Allocation {
        let how = [Ending::Free, Ending::Realloc, Ending::Leave, Ending::Reset]
            [self.site_and_ending as usize & 3];
        Allocation {
            address: self.address,
            size: self.size,
            name: NameId(shard * SHARD as u32 + self.place() as u32),
            site: NonZeroU32::new(self.site_and_ending >> 2).map(SiteId),
            context: self.context_and_name >> 9,
            born: self.born,
            ended: (self.ended.op > 0).then_some((self.ended, how)),
            is_text: self.context_and_name >> 8 & 1 == 1,
        }
    }

    #[inline(always)]
    fn place(&self) -> usize {
        self.context_and_name as usize & 0xFF
    }
}

/// One allocation. Its generation tells it from whichever later takes its slot, name or address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id {
    shard: u32,
    key: Key,
}

#[derive(Clone, Debug)]
pub struct Shard {
    number: u32,
    /// Whether it is among the ledger's `busy` shards.
    is_busy: bool,
    names: [Option<Key>; SHARD],
    /// Every live allocation, and every ended one that a name still points to.
    records: SlotMap<Key, Record>,
}

impl Shard {
    #[inline]
    pub fn records(&self) -> impl Iterator<Item = (Id, Allocation)> {
        self.records.iter().map(|(key, record)| {
            (
                Id {
                    shard: self.number,
                    key,
                },
                record.unpack(self.number),
            )
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    shards: Vec<Rc<Shard>>,
    /// The shards that have had an allocation since the last reset, which spares the next a look at the rest.
    busy: Vec<u32>,
}

impl Ledger {
    pub fn shards(&self) -> &[Rc<Shard>] {
        &self.shards
    }

    #[inline(always)]
    pub fn get(&self, id: Id) -> Option<Allocation> {
        Some(
            self.shards
                .get(id.shard as usize)?
                .records
                .get(id.key)?
                .unpack(id.shard),
        )
    }

    /// What a name points to, which may have ended.
    #[inline(always)]
    pub fn named(&self, name: NameId) -> Option<(Id, Allocation)> {
        let shard = name.index() / SHARD;
        let id = Id {
            shard: shard as u32,
            key: self.shards.get(shard)?.names[name.index() % SHARD]?,
        };
        Some((id, self.get(id)?))
    }

    pub fn records(&self) -> impl Iterator<Item = (Id, Allocation)> {
        self.shards.iter().flat_map(|shard| shard.records())
    }

    pub fn live(&self) -> impl Iterator<Item = (Id, Allocation)> {
        self.records().filter(|(_, record)| record.is_live())
    }

    /// Points a new allocation's name at it. What the name held before stays only if it is live.
    #[inline(always)]
    pub fn bind(&mut self, new: &Allocation) -> Id {
        let (number, record) = (new.name.index() / SHARD, Record::pack(new));
        if number >= self.shards.len() {
            self.add_shards(number);
        }
        let shard = Rc::make_mut(&mut self.shards[number]);
        if !std::mem::replace(&mut shard.is_busy, true) {
            self.busy.push(shard.number);
        }
        let name = &mut shard.names[record.place()];
        if let Some(old) = name.filter(|&old| !shard.records[old].unpack(0).is_live()) {
            shard.records.remove(old);
        }
        Id {
            shard: number as u32,
            key: *name.insert(shard.records.insert(record)),
        }
    }

    /// Lists the live allocations for a reset, which must end them all.
    pub fn live_for_reset(&mut self) -> Vec<(Id, Allocation)> {
        let mut live = Vec::new();
        for number in self.busy.drain(..) {
            let shard = Rc::make_mut(&mut self.shards[number as usize]);
            shard.is_busy = false;
            live.extend(shard.records().filter(|(_, record)| record.is_live()));
        }
        live
    }

    #[cold]
    fn add_shards(&mut self, last: usize) {
        let empty = |number| {
            Rc::new(Shard {
                number,
                is_busy: false,
                names: [None; SHARD],
                records: SlotMap::with_key(),
            })
        };
        self.shards
            .extend((self.shards.len() as u32..=last as u32).map(empty));
    }

    #[inline(always)]
    pub fn end(&mut self, id: Id, at: Moment, how: Ending) {
        let shard = Rc::make_mut(&mut self.shards[id.shard as usize]);
        let record = &mut shard.records[id.key];
        record.ended = at;
        record.site_and_ending |= how as u32;
        if shard.names[record.place()] != Some(id.key) {
            shard.records.remove(id.key);
        }
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let own = self
            .shards
            .iter()
            .filter(|shard| Rc::strong_count(shard) == 1);
        let weight = |shard: &Rc<Shard>| {
            size_of::<Shard>() + shard.records.capacity() * (size_of::<Record>() + 8)
        };
        size_of_val(&*self.shards) + own.map(weight).sum::<usize>()
    }
}
