//! Workloads that aim at the ways in which allocators fail. Each begins with its smallest cases.
//!
//! A `guard` is an object that keeps its neighbour from merging with the rest of the heap.

use super::tester::{Go, Tester};
use crate::session::NameId;

const GUARD: u64 = 8;
/// Every size up to this is tried, and then those around each power of two.
const EVERY_SIZE_UP_TO: u64 = 160;
const LARGEST_POWER: u32 = 18;
/// A pool that has refused all those may serve just one size, which is looked for up to this.
const LARGEST_ODD_UNIT: u64 = 4096;
/// How far the bookkeeping and the rounding of a block can move a boundary.
const SLACK: u64 = 48;

/// Learns which sizes are served, one at a time in an empty heap.
pub fn sizes(tester: &mut Tester) -> Go {
    let try_size = |tester: &mut Tester, size| {
        let is_granted = tester.grants(size)?;
        tester.findings.sizes.note(size, is_granted);
        Ok(())
    };
    // A whole word comes first, since it makes the plainest reproducer.
    let powers = (EVERY_SIZE_UP_TO.ilog2() + 1..=LARGEST_POWER).map(|power| 1 << power);
    for size in [8].into_iter().chain(1..=EVERY_SIZE_UP_TO).chain(powers) {
        try_size(tester, size)?;
    }
    if tester.findings.sizes.largest().is_none() {
        for size in EVERY_SIZE_UP_TO..LARGEST_ODD_UNIT {
            try_size(tester, size)?;
        }
    }
    while let Some(largest) = tester.findings.sizes.largest()
        && let Some(ceiling) = tester.findings.sizes.ceiling()
        && largest + 1 < ceiling
    {
        try_size(tester, largest.midpoint(ceiling))?;
    }
    Ok(())
}

/// Frees four neighbours in every order, and uses the holes at each stage.
pub fn neighbours(tester: &mut Tester) -> Go {
    for sizes in [[24; 4], [8, 40, 16, 72], [120, 1, 200, 33]] {
        for (turn, order) in orders_of_four().into_iter().enumerate() {
            let row = tester.alloc_each(sizes)?;
            if turn % 2 == 0 {
                tester.alloc(GUARD)?;
            }
            let freed = &order[..2 + turn % 3];
            tester.free_each(freed.iter().map(|&index| row[index]))?;
            let hole: u64 = freed.iter().map(|&index| sizes[index]).sum();
            tester.alloc_each([hole, sizes[0], sizes[1]])?;
            tester.free_all()?;
        }
    }
    Ok(())
}

fn orders_of_four() -> Vec<[usize; 4]> {
    let mut orders = Vec::new();
    for number in 0..24 {
        let mut left = vec![0, 1, 2, 3];
        let picks = [number / 6, number / 2 % 3, number % 2, 0];
        orders.push(picks.map(|pick| left.remove(pick)));
    }
    orders
}

/// Takes nearly all of a hole, so as to leave each small remainder, and then uses that.
pub fn splits(tester: &mut Tester) -> Go {
    for hole in [64, 248] {
        for remainder in (0..=SLACK).step_by(4) {
            for takes_remainder in [false, true] {
                let [_, victim, _] = tester.alloc_each([GUARD, hole, GUARD])?;
                tester.free(victim)?;
                tester.alloc(hole - remainder)?;
                if takes_remainder {
                    tester.alloc_each([1, remainder.max(1)])?;
                }
                tester.free_all()?;
            }
        }
    }
    Ok(())
}

/// What a realloc can come to, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resizing {
    Refused,
    Moved,
    InPlace,
}

/// Grows and shrinks an object beside free and used blocks. Returns the best that it saw.
pub fn reallocs(tester: &mut Tester) -> Go<Resizing> {
    const OWN: u64 = 72;
    const BESIDE: u64 = 56;
    let mut best = Resizing::Refused;
    for size in (1..OWN + 2 * BESIDE + SLACK)
        .step_by(7)
        .map(|size| size + size % 2)
    {
        // Each bit frees one of the neighbours. With the last too, the object ends the heap.
        for freed in [0b000, 0b010, 0b001, 0b011, 0b110] {
            let [left, object, right, guard] = tester.alloc_each([BESIDE, OWN, BESIDE, GUARD])?;
            for (bit, name) in [left, right, guard].into_iter().enumerate() {
                if freed >> bit & 1 == 1 {
                    tester.free(name)?;
                }
            }
            let before = tester.address(object);
            tester.realloc(object, size)?;
            if tester.has_placed() {
                let has_stayed = tester.address(object) == before;
                best = best.max(if has_stayed {
                    Resizing::InPlace
                } else {
                    Resizing::Moved
                });
            }
            tester.alloc_each([8, BESIDE])?;
            tester.free_all()?;
        }
    }
    Ok(best)
}

/// Lists free blocks on both sides of each likely class boundary, and asks for their neighbours.
pub fn classes(tester: &mut Tester) -> Go {
    for power in 4..=14 {
        for boundary in [1 << power, 3 << (power - 1)] {
            let mut sizes = Vec::new();
            for offset in [-32, -24, -16, -8, -4, -1, 0, 1, 8] {
                sizes.push(u64::saturating_add_signed(boundary, offset).max(1));
            }
            let mut objects = Vec::new();
            for &size in &sizes {
                objects.push(tester.alloc(size)?);
                tester.alloc(GUARD)?;
            }
            tester.free_each(objects)?;
            tester.dice.shuffle(&mut sizes);
            for size in sizes {
                tester.alloc(size)?;
            }
            tester.free_all()?;
        }
    }
    Ok(())
}

/// Learns by how much the heap grows, and makes it grow by requests of about that size.
pub fn growth(tester: &mut Tester) -> Go {
    const MOST_TO_LEARN: usize = 300;
    const SMALL: u64 = 40;
    tester.alloc(SMALL)?;
    let first = tester.held();
    while tester.held() == first && tester.live().len() < MOST_TO_LEARN {
        let name = tester.alloc(SMALL)?;
        if !tester.is_live(name) {
            break;
        }
    }
    let step = if tester.held() > first {
        tester.held() - first
    } else {
        first
    };
    let sizes = step.0.saturating_sub(SLACK).max(1)..step.0 + SLACK;
    for (turn, size) in sizes.step_by(4).enumerate() {
        // The heap's last block is in use in one turn, and free in the next.
        let last = tester.alloc(size)?;
        if turn % 2 == 1 {
            tester.free(last)?;
            tester.alloc(size + step.0)?;
        }
    }
    tester.free_all()
}

/// Allocates until a refusal, or up to `most` objects. Returns them in order of address.
pub fn fill(tester: &mut Tester, size: u64, most: usize) -> Go<Vec<NameId>> {
    let mut names = Vec::new();
    while names.len() < most {
        let name = tester.alloc(size)?;
        if !tester.is_live(name) {
            break;
        }
        names.push(name);
    }
    names.sort_by_key(|&name| tester.address(name));
    Ok(names)
}

/// Fills, and drains from the bottom, from the top, by alternate objects, and at random.
pub fn fill_and_drain(tester: &mut Tester) -> Go {
    for (size, most) in [(32, 10), (48, 150)] {
        let names = fill(tester, size, most)?;
        tester.free_each(names)?;
        let names = fill(tester, size, most)?;
        tester.free_each(names.into_iter().rev())?;
        let names = fill(tester, size, most)?;
        tester.free_each(names.into_iter().step_by(2))?;
        fill(tester, size / 2, most)?;
        tester.free_all()?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct Churn {
    pub ops: u32,
    pub most_live: usize,
    /// Sizes are spread evenly over the powers of two up to this.
    pub largest: u64,
}

impl Churn {
    /// Allocates, reallocates and frees at random, and leaves nothing live.
    pub fn run(self, tester: &mut Tester) -> Go {
        const REALLOCS_ONE_IN: u32 = 6;
        for _ in 0..self.ops {
            let size = self.random_size(tester);
            // The fuller it is the likelier a free, so that the count wanders below the limit.
            let is_full = tester.dice.usize(..2 * self.most_live) < tester.live().len();
            match tester.random_live() {
                Some(name) if tester.dice.u32(..REALLOCS_ONE_IN) == 0 => {
                    tester.realloc(name, size)?
                }
                Some(name) if is_full => tester.free(name)?,
                victim => {
                    let name = tester.alloc(size)?;
                    if !tester.is_live(name) {
                        tester.free_each(victim)?;
                    }
                }
            }
        }
        tester.free_all()
    }

    /// Half are whole words, which fill their blocks to the last byte.
    fn random_size(self, tester: &mut Tester) -> u64 {
        let ceiling = self.largest >> tester.dice.u32(..=self.largest.ilog2().saturating_sub(4));
        let size = tester.dice.u64(1..=ceiling);
        if tester.dice.bool() {
            size.next_multiple_of(8)
        } else {
            size
        }
    }
}

pub fn resets(tester: &mut Tester) -> Go {
    for count in [0, 1, 3, 40, 200, 5] {
        let names = fill(tester, 24, count)?;
        tester.free_each(names.into_iter().skip(1).step_by(3))?;
        tester.reset()?;
    }
    tester.alloc_each([24, 100])?;
    tester.free_all()
}

/// A request of 0 may get null, or anything that is safe to free.
pub fn zero_sizes(tester: &mut Tester) -> Go {
    // One that takes no room shares its address with the next, and may free that in its place.
    for size in [8, 24] {
        let empty = tester.alloc_exactly(0)?;
        tester.alloc(size)?;
        tester.free(empty)?;
        tester.alloc(size)?;
    }
    for _ in 0..12 {
        tester.alloc_exactly(0)?;
        let object = tester.alloc(24)?;
        let empty = tester.alloc_exactly(0)?;
        tester.alloc(8)?;
        if tester.dice.bool() {
            tester.free(object)?;
            tester.realloc(empty, 16)?;
        }
        tester.free_all()?;
    }
    Ok(())
}

/// Meets refusals in every kind of call, and carries on. `heap` is the most that it may hold.
pub fn running_out(tester: &mut Tester, heap: u64) -> Go {
    const MOST_OBJECTS: usize = 1500;
    let [first, second] = tester.alloc_each([24, 40])?;
    let too_much = heap + 8;
    tester.grants(too_much)?;
    tester.realloc_exactly(first, too_much)?;
    tester.realloc_exactly(second, too_much)?;
    tester.alloc(24)?;
    tester.free_all()?;
    for size in [heap / 3, heap / 16, 40, 1] {
        fill(tester, size.max(1), MOST_OBJECTS)?;
    }
    let churn = Churn {
        ops: 300,
        most_live: MOST_OBJECTS,
        largest: (heap / 4).max(16),
    };
    churn.run(tester)
}
