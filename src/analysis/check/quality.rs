//! Experiments in a full heap, where a refusal shows what the allocator does not do. Each warning
//! says what was seen, so that it is true of any design.

use super::checker::{Checked, Checker};
use super::tester::{Go, Tester};
use super::workloads::{Churn, fill};
use crate::engine::OwnCode;
use crate::memory::Size;
use crate::words::counted;

/// A heap that takes more objects than this is too large to experiment in.
const MOST_OBJECTS: usize = 1200;
/// The objects that fill the heap are this many times smaller than the largest that it grants.
const SMALL_BY: u64 = 64;
const SMALLEST_OBJECT: u64 = 64;
/// Even powers of two with a header do better than this share.
const POOR_FILLING: f64 = 0.25;

struct Bench<'a, 'b> {
    checker: &'a mut Checker<'b>,
    code: &'a OwnCode,
    name: &'a str,
    /// The size of the objects that fill the heap, and how many a new heap takes.
    small: u64,
    capacity: usize,
}

/// `code` has a small heap. The rounds are scored under `name`.
pub fn examine(checker: &mut Checker, code: &OwnCode, name: &str) -> Checked {
    let Some(Some(largest)) = checker.round_on(code, name, largest_request)? else {
        return Ok(());
    };
    let small = checker
        .findings
        .sizes
        .fit((largest / SMALL_BY).max(SMALLEST_OBJECT));
    let filled = checker.round_on(code, name, |tester| {
        Ok((fill(tester, small, MOST_OBJECTS)?.len(), tester.held()))
    })?;
    let Some((capacity @ 1..MOST_OBJECTS, held)) = filled else {
        return Ok(());
    };
    let segment = code.heap().filter(|_| code.specimen().has_segment());
    let room = held.max(Size(largest)).max(segment.unwrap_or_default());
    if (Size(small) * capacity as u64).share_of(room) < POOR_FILLING {
        let objects = counted(capacity as u64, "object");
        checker.warn(format!(
            "It is full early: with {room} to use, it takes only {objects} of {}.",
            Size(small)
        ));
        return Ok(());
    }
    let mut bench = Bench {
        checker,
        code,
        name,
        small,
        capacity,
    };
    if !bench.reuses()? {
        return Ok(());
    }
    let has_many_sizes = largest >= 8 * small;
    if !has_many_sizes || bench.merges(largest / 2)? && bench.splits(largest)? {
        bench.recovers(largest)?;
    }
    Ok(())
}

/// Within a factor of two.
fn largest_request(tester: &mut Tester) -> Go<Option<u64>> {
    let mut size = tester.findings.sizes.largest().unwrap_or(0);
    while size > 0 {
        if tester.grants(size)? {
            return Ok(Some(size));
        }
        size /= 2;
    }
    Ok(None)
}

impl Bench<'_, '_> {
    /// How many small objects the heap takes after `prelude`, which leaves nothing live.
    fn capacity_after(&mut self, prelude: impl FnOnce(&mut Tester) -> Go) -> Checked<usize> {
        let small = self.small;
        let count = self.checker.round_on(self.code, self.name, |tester| {
            prelude(tester)?;
            Ok(fill(tester, small, MOST_OBJECTS)?.len())
        })?;
        Ok(count.unwrap_or(self.capacity))
    }

    /// Warns if `count` is much less than a new heap takes, and says whether all is well.
    fn expect_capacity(&mut self, count: usize, complaint: &str, after: &str) -> bool {
        const TOLERATED_SHARE: f64 = 0.9;
        let is_enough = count as f64 >= (self.capacity as f64 * TOLERATED_SHARE).floor();
        if !is_enough {
            let (capacity, small) = (self.capacity, Size(self.small));
            self.checker.warn(format!(
                "{complaint}: a heap that took {capacity} objects of {small} when new takes \
                 {count} after {after}."
            ));
        }
        is_enough
    }

    fn reuses(&mut self) -> Checked<bool> {
        let small = self.small;
        let count = self.capacity_after(|tester| {
            fill(tester, small, MOST_OBJECTS)?;
            tester.free_all()
        })?;
        Ok(self.expect_capacity(
            count,
            "Freed memory is not all used again",
            "they are freed",
        ))
    }

    fn merges(&mut self, large: u64) -> Checked<bool> {
        let small = self.small;
        let mut grants_after_draining = |from_the_top: bool| {
            let is_granted = self.checker.round_on(self.code, self.name, |tester| {
                let mut names = fill(tester, small, MOST_OBJECTS)?;
                if from_the_top {
                    names.reverse();
                }
                tester.free_each(names)?;
                tester.grants(large)
            });
            is_granted.map(|is_granted| is_granted.unwrap_or(true))
        };
        let order = match (grants_after_draining(false)?, grants_after_draining(true)?) {
            (true, true) => return Ok(true),
            (false, false) => "",
            (false, true) => " from the bottom up",
            (true, false) => " from the top down",
        };
        let (count, small, large) = (self.capacity, Size(small), Size(large));
        self.checker.warn(format!(
            "Free neighbours stay unmerged: after {count} objects of {small} fill the heap and are \
             all freed{order}, it refuses {large}."
        ));
        Ok(false)
    }

    fn splits(&mut self, large: u64) -> Checked<bool> {
        let count = self.capacity_after(|tester| tester.grants(large).map(drop))?;
        let after = format!("one of {} has come and gone", Size(large));
        Ok(self.expect_capacity(count, "A large free block is not split", &after))
    }

    fn recovers(&mut self, largest: u64) -> Checked {
        let churn = Churn {
            ops: 1500,
            most_live: self.capacity.min(40),
            largest: largest.min(4 * self.small),
        };
        let count = self.capacity_after(|tester| churn.run(tester))?;
        self.expect_capacity(
            count,
            "Memory is lost over time",
            "a churn, with nothing live",
        );
        Ok(())
    }
}
