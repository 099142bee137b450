//! What can be asked about an operation besides a field, and how the engine answers it.

use super::answer::Answer;
use super::error::{Mistake, unexpected};
use crate::engine::{Frame, Machine};
use crate::memory::Extent;
use crate::session::Catalog;

#[derive(Clone, Copy, Debug)]
pub(super) enum Quantity {
    Unit,
    Offset,
    Region,
    Granted,
    Reuses,
    Obtains,
    Releases,
    Fallback,
    Regions,
    Reserved,
    Walked,
    Accesses,
    Fault,
}

impl Quantity {
    pub const ALL: [Self; 13] = [
        Self::Unit,
        Self::Offset,
        Self::Region,
        Self::Granted,
        Self::Reuses,
        Self::Obtains,
        Self::Releases,
        Self::Fallback,
        Self::Regions,
        Self::Reserved,
        Self::Walked,
        Self::Accesses,
        Self::Fault,
    ];

    /// Its word after `ask`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Offset => "offset",
            Self::Region => "region",
            Self::Granted => "granted",
            Self::Reuses => "reuses",
            Self::Obtains => "obtains",
            Self::Releases => "releases",
            Self::Fallback => "fallback",
            Self::Regions => "regions",
            Self::Reserved => "reserved",
            Self::Walked => "walked",
            Self::Accesses => "accesses",
            Self::Fault => "fault",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.name() == name)
    }

    pub fn answer(self, frame: &Frame, catalog: &Catalog) -> Result<Answer, Mistake> {
        let (before, after) = (&frame.before, &frame.machine);
        let (old, new) = (before.mem().tally(), after.mem().tally());
        Ok(match self {
            Self::Unit => Answer::number(self.placed_unit(after)?),
            Self::Offset => Answer::number((after.placed() - self.placed_region(after)?.start).0),
            Self::Region => {
                let name = after.mem().region_name(self.placed_region(after)?.start);
                Answer::word(name, "its name, such as B9")
            }
            Self::Granted => {
                self.placed_region(after)?;
                Answer::number(granted_bytes(frame).unwrap_or(0))
            }
            Self::Reuses => Answer::word(former_owner(frame, catalog), "a name, or none"),
            Self::Obtains => Answer::yes_or_no(new.obtained > old.obtained),
            Self::Releases => Answer::yes_or_no(new.released > old.released),
            Self::Fallback => {
                Answer::yes_or_no(after.counters().fallbacks > before.counters().fallbacks)
            }
            Self::Regions => Answer::number(new.regions()),
            Self::Reserved => Answer::number(new.reserved.0),
            Self::Walked => Answer::number(after.counters().last_work.visits),
            Self::Accesses => Answer::number(after.counters().last_work.accesses()),
            Self::Fault => Answer::yes_or_no(!after.faults().is_empty()),
        })
    }

    fn placed_region(self, machine: &Machine) -> Result<Extent, Mistake> {
        match machine.mem().region(machine.placed()) {
            Some(region) => Ok(region.extent),
            None => Err(unexpected(
                self.name(),
                "an operation that places an object in the pool",
            )),
        }
    }

    fn placed_unit(self, machine: &Machine) -> Result<u64, Mistake> {
        let region = self.placed_region(machine)?;
        let Some((units, grid)) = machine.decoder().region(machine.mem(), region).grid() else {
            return Err(unexpected(
                self.name(),
                "an allocator that has units; ask for the offset",
            ));
        };
        Ok((machine.placed() - units.start) / grid.stride)
    }
}

fn granted_bytes(frame: &Frame) -> Option<u64> {
    let name = frame.entry.as_ref()?.op.name()?;
    Some(frame.machine.granted(&frame.machine.named(name)?).0)
}

/// The name that last had the new object's address.
fn former_owner(frame: &Frame, catalog: &Catalog) -> String {
    let placed = frame.machine.placed();
    let there = frame.before.records().filter(|old| old.address == placed);
    match there.max_by_key(|old| old.born) {
        Some(latest) => catalog.name(latest.name),
        None => "none".into(),
    }
}
