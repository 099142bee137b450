//! What the program has asked for, and which name holds what.
//!
//! The ledger is cut into shards by name. A copy shares them all, and pays for one only when it
//! changes it, which is what makes checkpoints cheap.

use std::rc::Rc;

use slotmap::SlotMap;

use crate::memory::{Address, Extent, Sandbox, Size};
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
        !self.address.is_null() && !Sandbox::is_heap(self.address)
    }

    /// The bytes that it occupies, of which there is at least one.
    #[inline]
    pub fn extent(&self) -> Extent {
        self.address.extent(self.size.at_least_one())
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
    names: [Option<Key>; SHARD],
    /// Every live allocation, and every ended one that a name still points to.
    records: SlotMap<Key, Allocation>,
}

impl Shard {
    pub fn records(&self, shard: usize) -> impl Iterator<Item = (Id, &Allocation)> {
        self.records.iter().map(move |(key, record)| (Id { shard: shard as u32, key }, record))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    shards: Vec<Rc<Shard>>,
}

impl Ledger {
    pub fn shards(&self) -> &[Rc<Shard>] {
        &self.shards
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<&Allocation> {
        self.shards.get(id.shard as usize)?.records.get(id.key)
    }

    /// What a name points to, which may have ended.
    #[inline]
    pub fn named(&self, name: NameId) -> Option<(Id, &Allocation)> {
        let shard = name.index() / SHARD;
        let id = Id { shard: shard as u32, key: self.shards.get(shard)?.names[name.index() % SHARD]? };
        Some((id, self.get(id)?))
    }

    pub fn records(&self) -> impl Iterator<Item = (Id, &Allocation)> {
        self.shards.iter().enumerate().flat_map(|(number, shard)| shard.records(number))
    }

    pub fn live(&self) -> impl Iterator<Item = (Id, &Allocation)> {
        self.records().filter(|(_, record)| record.is_live())
    }

    /// The live allocations, as a list that outlasts changes to the ledger.
    pub fn list_live(&self) -> Vec<(Id, Allocation)> {
        self.live().map(|(id, record)| (id, *record)).collect()
    }

    /// Points the allocation's name at it. What the name held before stays only if it is live.
    #[inline]
    pub fn bind(&mut self, allocation: Allocation) -> Id {
        let (number, slot) = (allocation.name.index() / SHARD, allocation.name.index() % SHARD);
        if number >= self.shards.len() {
            self.shards
                .resize(number + 1, Rc::new(Shard { names: [None; SHARD], records: SlotMap::with_key() }));
        }
        let shard = Rc::make_mut(&mut self.shards[number]);
        if let Some(old) = shard.names[slot].filter(|&old| !shard.records[old].is_live()) {
            shard.records.remove(old);
        }

        let key = shard.records.insert(allocation);
        shard.names[slot] = Some(key);
        Id { shard: number as u32, key }
    }

    #[inline]
    pub fn end(&mut self, id: Id, at: Moment, how: Ending) {
        let shard = Rc::make_mut(&mut self.shards[id.shard as usize]);
        let record = &mut shard.records[id.key];
        record.ended = Some((at, how));
        if shard.names[record.name.index() % SHARD] != Some(id.key) {
            shard.records.remove(id.key);
        }
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let own = self.shards.iter().filter(|shard| Rc::strong_count(shard) == 1);
        let weight =
            |shard: &Rc<Shard>| size_of::<Shard>() + shard.records.capacity() * (size_of::<Allocation>() + 8);
        size_of_val(&*self.shards) + own.map(weight).sum::<usize>()
    }
}
