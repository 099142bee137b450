//! A copy of a linked list that says where a walk would stop, and after how many nodes, without
//! walking. It serves replays that only count, and no algorithm knows of it.
//!
//! Nodes come only at the head, so they lie in a vector in order of arrival, with holes where some
//! have gone. Over that is a tree of groups, each with its count and a bound on its weights.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::memory::Address;

const FAN_BITS: usize = 4;
const FAN: usize = 1 << FAN_BITS;
const LEVELS: usize = 3;

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Null for a hole.
    node: Address,
    weight: u64,
    arrival: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Group {
    count: u64,
    /// No node in it is heavier. It is lowered only by a search that finds it too high.
    bound: u64,
}

/// A node, and how many come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranked {
    pub node: Address,
    pub weight: u64,
    pub rank: u64,
}

#[derive(Clone, Debug, Default)]
pub struct RankedList {
    /// The head is last.
    slots: Vec<Slot>,
    /// Groups of slots, then groups of those, and so on.
    levels: [Vec<Group>; LEVELS],
    places: FxHashMap<Address, usize>,
    /// Kept once it has been asked for.
    by_weight: Option<BTreeSet<(u64, Reverse<u64>, Address)>>,
    arrivals: u64,
}

fn group_of(place: usize, level: usize) -> usize {
    place >> (FAN_BITS * (level + 1))
}

impl RankedList {
    /// `nodes` has each with its weight, the head first.
    pub fn of(nodes: &[(Address, u64)]) -> Self {
        let mut list = Self::default();
        for &(node, weight) in nodes.iter().rev() {
            list.push(node, weight);
        }
        list
    }

    pub fn len(&self) -> u64 {
        self.places.len() as u64
    }

    pub fn contains(&self, node: Address) -> bool {
        self.places.contains_key(&node)
    }

    pub fn push(&mut self, node: Address, weight: u64) {
        if self.slots.len() > 2 * self.places.len() + FAN * FAN {
            self.close_holes();
        }
        self.arrivals += 1;
        let arrival = self.arrivals;
        if let Some(by_weight) = &mut self.by_weight {
            by_weight.insert((weight, Reverse(arrival), node));
        }
        self.place(Slot {
            node,
            weight,
            arrival,
        });
    }

    fn place(&mut self, slot: Slot) {
        let place = self.slots.len();
        self.slots.push(slot);
        self.places.insert(slot.node, place);
        for (level, groups) in self.levels.iter_mut().enumerate() {
            if groups.len() == group_of(place, level) {
                groups.push(Group::default());
            }
            let group = &mut groups[group_of(place, level)];
            group.count += 1;
            group.bound = group.bound.max(slot.weight);
        }
    }

    fn close_holes(&mut self) {
        self.levels = Default::default();
        for slot in std::mem::take(&mut self.slots) {
            if !slot.node.is_null() {
                self.place(slot);
            }
        }
    }

    /// Does nothing if the node is not on the list.
    pub fn remove(&mut self, node: Address) {
        let Some(place) = self.places.remove(&node) else {
            return;
        };
        let slot = &mut self.slots[place];
        if let Some(by_weight) = &mut self.by_weight {
            by_weight.remove(&(slot.weight, Reverse(slot.arrival), node));
        }
        (slot.node, slot.weight) = (Address::NULL, 0);
        for (level, groups) in self.levels.iter_mut().enumerate() {
            groups[group_of(place, level)].count -= 1;
        }
        while self.slots.last().is_some_and(|slot| slot.node.is_null()) {
            self.slots.pop();
        }
    }

    /// For a list that is never searched by [`Self::lightest_from`] or [`Self::heaviest`].
    pub fn set_weight(&mut self, node: Address, weight: u64) {
        let place = self.places[&node];
        self.slots[place].weight = weight;
        for (level, groups) in self.levels.iter_mut().enumerate() {
            let group = &mut groups[group_of(place, level)];
            group.bound = group.bound.max(weight);
        }
    }

    /// The first node that weighs `least` or more, which is above 0.
    pub fn first_from(&mut self, least: u64) -> Option<Ranked> {
        let top = 0..self.levels[LEVELS - 1].len();
        self.search(LEVELS, top, least, &mut 0)
    }

    /// `among` are slots at height 0, and else groups. `passed` counts the nodes gone by.
    fn search(
        &mut self,
        height: usize,
        among: std::ops::Range<usize>,
        least: u64,
        passed: &mut u64,
    ) -> Option<Ranked> {
        if height == 0 {
            for place in (among.start..among.end.min(self.slots.len())).rev() {
                let Slot { node, weight, .. } = self.slots[place];
                if weight >= least {
                    return Some(Ranked {
                        node,
                        weight,
                        rank: *passed,
                    });
                }
                *passed += u64::from(!node.is_null());
            }
            return None;
        }
        let level = height - 1;
        for index in (among.start..among.end.min(self.levels[level].len())).rev() {
            let group = self.levels[level][index];
            if group.bound < least || group.count == 0 {
                *passed += group.count;
            } else if let Some(found) =
                self.search(level, index * FAN..(index + 1) * FAN, least, passed)
            {
                return Some(found);
            } else {
                self.levels[level][index].bound = least - 1;
            }
        }
        None
    }

    /// The first of the lightest nodes that weigh `least` or more.
    pub fn lightest_from(&mut self, least: u64) -> Option<Ranked> {
        let lowest = (least, Reverse(u64::MAX), Address::NULL);
        let &(_, _, node) = self.by_weight().range(lowest..).next()?;
        self.find(node)
    }

    /// The first of the heaviest nodes.
    pub fn heaviest(&mut self) -> Option<Ranked> {
        let &(weight, ..) = self.by_weight().last()?;
        self.lightest_from(weight)
    }

    fn by_weight(&mut self) -> &BTreeSet<(u64, Reverse<u64>, Address)> {
        self.by_weight.get_or_insert_with(|| {
            let nodes = self.slots.iter().filter(|slot| !slot.node.is_null());
            nodes
                .map(|slot| (slot.weight, Reverse(slot.arrival), slot.node))
                .collect()
        })
    }

    pub fn find(&self, node: Address) -> Option<Ranked> {
        let &place = self.places.get(&node)?;
        let later_in_group = |index: usize| FAN - 1 - index % FAN;
        let slots = self.slots[place + 1..].iter().take(later_in_group(place));
        let mut rank = slots.filter(|slot| !slot.node.is_null()).count() as u64;
        for (level, groups) in self.levels.iter().enumerate() {
            let index = group_of(place, level);
            let later = if level + 1 == LEVELS {
                usize::MAX
            } else {
                later_in_group(index)
            };
            rank += groups[index + 1..]
                .iter()
                .take(later)
                .map(|group| group.count)
                .sum::<u64>();
        }
        let weight = self.slots[place].weight;
        Some(Ranked { node, weight, rank })
    }

    /// The node that links to this one, or null if it is the head.
    pub fn before(&self, node: Address) -> Address {
        let mut newer = self.slots[self.places[&node] + 1..].iter();
        newer
            .find(|slot| !slot.node.is_null())
            .map_or(Address::NULL, |slot| slot.node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_as_a_walk_would() {
        let mut dice = fastrand::Rng::with_seed(2);
        let (mut list, mut plain) = (RankedList::default(), Vec::<(Address, u64)>::new());
        for round in 1..30_000 {
            // It grows past one group of the top level, and shrinks again.
            if plain.is_empty() || dice.u64(..30_000) > round {
                plain.insert(0, (Address(round), dice.u64(..100) >> dice.u32(..6)));
                list.push(plain[0].0, plain[0].1);
            } else {
                list.remove(plain.remove(dice.usize(..plain.len())).0);
            }
            if round % 16 == 0 && !plain.is_empty() {
                let at = |rank: usize| Ranked {
                    node: plain[rank].0,
                    weight: plain[rank].1,
                    rank: rank as u64,
                };
                let (least, rank) = (dice.u64(1..=100), dice.usize(..plain.len()));
                let fitting = || (0..plain.len()).filter(|&rank| plain[rank].1 >= least);
                assert_eq!(list.first_from(least), fitting().next().map(at));
                assert_eq!(
                    list.lightest_from(least),
                    fitting().min_by_key(|&rank| plain[rank].1).map(at)
                );
                assert_eq!(list.find(plain[rank].0), Some(at(rank)));
                assert_eq!(
                    list.before(plain[rank].0),
                    plain[..rank].last().map_or(Address::NULL, |it| it.0)
                );
            }
        }
    }
}
