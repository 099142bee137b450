//! What a search looks for, and how to tell whether one operation is it.

use crate::engine::{Allocation, Machine};
use crate::memory::Extent;
use crate::session::{NameId, Script};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Fault,
    Bookmark,
    /// A region is obtained or released.
    Region,
    /// An operation uses the name.
    Name(NameId),
    /// An operation, or a note after it, contains the text.
    Text(String),
    /// These bytes, eight at most, change.
    Change(Extent),
    /// A field of the allocator object changes.
    Field(String),
    /// These bytes are written, whether or not they change.
    Write(Extent),
    /// They are written, or an allocation over them begins or ends.
    History(Extent),
    /// The allocation made at this position ends.
    End(Extent, u32),
}

/// The watched bytes, around an operation that wrote them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub before: u64,
    pub after: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Default)]
pub struct Hit {
    pub position: u32,
    pub written: Option<Rewrite>,
    /// The allocations over them that it began or ended.
    pub allocations: Vec<Allocation>,
}

impl Hit {
    pub(super) fn at(position: u32) -> Self {
        Self {
            position,
            ..Self::default()
        }
    }
}

impl Goal {
    /// Whether the script alone cannot tell where it is met.
    pub(super) fn needs_replay(&self) -> bool {
        !matches!(self, Self::Bookmark | Self::Name(_) | Self::Text(_))
    }

    /// For a goal that needs no replay: whether the operation at `position` meets it.
    pub(super) fn is_met_in(&self, script: &Script, position: u32) -> bool {
        match self {
            Self::Name(name) => script.ops.get(position - 1).op.name() == Some(*name),
            Self::Text(text) => mentions(script, position, text),
            _ => false,
        }
    }

    /// The bytes that a machine must watch for `apply_next`.
    pub(super) fn watched(&self) -> Option<Extent> {
        match self {
            Self::Write(bytes) | Self::History(bytes) | Self::End(bytes, _) => Some(*bytes),
            _ => None,
        }
    }

    /// Applies the machine's next operation, and returns a hit if that meets the goal.
    pub(super) fn apply_next(&self, machine: &mut Machine, script: &Script) -> Option<Hit> {
        let before = self.gauge(machine);
        let writes_before = machine.mem().tripwire_hits();
        machine.apply(&script.ops.get(machine.position()));
        let after = self.gauge(machine);
        let was_written = machine.mem().tripwire_hits() != writes_before;
        let allocations = machine.take_sightings();

        let is_met = match *self {
            Self::Write(_) => was_written,
            Self::History(_) => was_written || !allocations.is_empty(),
            Self::End(_, born) => allocations
                .iter()
                .any(|record| record.born.op == born && record.ended.is_some()),
            _ => before != after,
        };
        if !is_met {
            return None;
        }
        let mut hit = Hit::at(machine.position());
        hit.allocations = allocations;
        if was_written {
            hit.written = Some(Rewrite {
                before: before.unwrap_or(0),
                after: after.unwrap_or(0),
            });
        }
        Some(hit)
    }

    /// A value that changes when the goal is met.
    fn gauge(&self, machine: &Machine) -> Option<u64> {
        let tally = machine.mem().tally();
        match self {
            Self::Fault => Some(machine.counters().faults),
            Self::Region => Some(tally.obtained + tally.released),
            Self::Change(bytes) | Self::History(bytes) => machine.mem().peek_bits(*bytes),
            Self::Field(name) => field_bits(machine, name),
            _ => None,
        }
    }
}

/// Whether an operation, its call site or a note after it contains `text`.
fn mentions(script: &Script, position: u32, text: &str) -> bool {
    let site = script.ops.get(position - 1).site;
    let notes = script.notes_at(position);
    script.spell(position).contains(text)
        || site.is_some_and(|site| script.catalog.site(site).contains(text))
        || notes.iter().any(|note| note.text.contains(text))
}

fn field_bits(machine: &Machine, name: &str) -> Option<u64> {
    let fields = machine.fields();
    Some(fields.iter().find(|field| field.name == name)?.value.bits())
}
