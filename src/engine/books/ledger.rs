//! What the program has asked for, and which name holds what.
//!
//! The ledger is cut into shards by name. A copy shares them all, and pays for one only when it
//! changes it, which is what makes checkpoints cheap.

use std::rc::Rc;

use slotmap::SlotMap;

use super::allocation::{Allocation, Ending, Moment};
use super::packed::{Packed, SHARD};
use crate::session::NameId;

slotmap::new_key_type! { struct Key; }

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
    records: SlotMap<Key, Packed>,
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
    /// The shards that have had an allocation since the last reset. The next skips the rest.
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
        let number = new.name.index() / SHARD;
        let record = Packed::new(new);
        if number >= self.shards.len() {
            self.add_shards(number);
        }
        let shard = Rc::make_mut(&mut self.shards[number]);
        if !shard.is_busy {
            shard.is_busy = true;
            self.busy.push(shard.number);
        }
        let name = &mut shard.names[record.index_in_shard()];
        if let Some(old) = *name
            && !shard.records[old].is_live()
        {
            shard.records.remove(old);
        }
        let key = shard.records.insert(record);
        *name = Some(key);
        Id {
            shard: shard.number,
            key,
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
        record.end(at, how);
        if shard.names[record.index_in_shard()] != Some(id.key) {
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
            size_of::<Shard>() + shard.records.capacity() * (size_of::<Packed>() + size_of::<Key>())
        };
        size_of_val(&*self.shards) + own.map(weight).sum::<usize>()
    }
}
