//! What can be asked about an operation besides a field, and how the engine answers it.

use super::answer::Answer;
use super::blocks;
use super::error::{Mistake, unexpected};
use crate::engine::{Frame, Machine};
use crate::memory::{Extent, Size};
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
    Address,
    Block,
    Rounding,
    Remainder,
    Merged,
    Holes,
    Largest,
    Buddy,
}

impl Quantity {
    pub const ALL: [Self; 21] = [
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
        Self::Address,
        Self::Block,
        Self::Rounding,
        Self::Remainder,
        Self::Merged,
        Self::Holes,
        Self::Largest,
        Self::Buddy,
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
            Self::Address => "address",
            Self::Block => "block",
            Self::Rounding => "rounding",
            Self::Remainder => "remainder",
            Self::Merged => "merged",
            Self::Holes => "holes",
            Self::Largest => "largest",
            Self::Buddy => "buddy",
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
            Self::Address => Answer::offset(after.placed() - self.placed_region(after)?.start),
            Self::Rounding => {
                self.placed_region(after)?;
                Answer::number(rounding_bytes(frame).unwrap_or(0))
            }
            Self::Block => self.bytes(blocks::placed(frame).map(|block| block.extent.len))?,
            Self::Remainder => self.bytes(blocks::remainder(frame))?,
            Self::Merged => self.bytes(blocks::freed(frame).map(|[_, now]| now.extent.len))?,
            Self::Largest => self.bytes(blocks::holes(after).into_iter().max())?,
            Self::Holes => Answer::number(blocks::holes(after).len() as u64),
            Self::Buddy => match blocks::buddy(frame) {
                Some(offset) => Answer::offset(offset),
                None => return Err(unexpected(self.name(), "a free on the buddy allocator")),
            },
        })
    }

    fn bytes(self, size: Option<Size>) -> Result<Answer, Mistake> {
        match size {
            Some(Size(bytes)) => Ok(Answer::number(bytes)),
            None => Err(unexpected(
                self.name(),
                "a heap of blocks, and an operation that has one",
            )),
        }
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

fn rounding_bytes(frame: &Frame) -> Option<u64> {
    let object = frame.machine.named(frame.entry.as_ref()?.op.name()?)?;
    Some(frame.machine.granted(&object).saturating_sub(object.size).0)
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
