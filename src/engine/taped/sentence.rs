//! Says what one line of the user's code did, from the real values.

use super::infer::Inferred;
use crate::allocators::layout::Value;
use crate::memory::{
    AccessKind, AddressSpace, Extent, Narrate, Narration, Size, SourcePlace, listing,
};
use crate::words::counted;

/// A line that does more than this is told in part.
const MOST_CLAUSES: usize = 3;
/// A number this large is likelier a pattern of bytes than a count.
const LEAST_PATTERN: u64 = 1 << 31;
const WORD: Size = Size(8);

listing! {
    Elsewhere, "Outside your source":
    Unseen = "code that poolscope cannot see into",
}

/// One thing that a line did.
#[derive(Clone, Debug)]
pub enum Deed {
    Access {
        kind: AccessKind,
        extent: Extent,
        old: u64,
        new: u64,
    },
    /// A whole clause.
    Other(String),
}

impl Deed {
    pub fn is_idle_write_of(&self, bytes: Extent) -> bool {
        match *self {
            Self::Access {
                kind,
                extent,
                old,
                new,
            } => kind == AccessKind::Write && extent == bytes && old == new,
            Self::Other(_) => false,
        }
    }
}

/// One step of real code.
pub struct SourceStep<'a> {
    /// Its line and its callers'.
    pub places: Vec<SourcePlace>,
    pub deeds: &'a [Deed],
    /// It is shown at the head of its function, and is no one line's doing.
    pub is_return: bool,
    pub thread: Option<u32>,
    pub heap: &'a Inferred,
}

impl Narrate for SourceStep<'_> {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let said = self.clauses(mem);
        let Some(place) = self.places.first() else {
            let subject = if self.is_return { "The call " } else { "" };
            return Elsewhere::Unseen.says(format!("{subject}{said}."));
        };
        Narration {
            listing: place.file.clone(),
            line: place.line as usize - 1,
            sentence: if self.is_return {
                format!("{} {said}.", place.function)
            } else {
                let thread = self
                    .thread
                    .map_or(String::new(), |it| format!("thread {it}, "));
                format!("{thread}line {} of {}: {said}.", place.line, place.function)
            },
            calls: self.places,
            miscounted: None,
        }
    }
}

impl SourceStep<'_> {
    /// What changed; or what was read, if nothing did.
    fn clauses(&self, mem: &AddressSpace) -> String {
        let is_read = |deed: &&Deed| {
            matches!(
                deed,
                Deed::Access {
                    kind: AccessKind::Read,
                    ..
                }
            )
        };
        let mut told: Vec<&Deed> = self.deeds.iter().filter(|deed| !is_read(deed)).collect();
        if told.is_empty() {
            told = self.deeds.iter().collect();
        }
        let mut clauses: Vec<String> = Vec::new();
        for deed in told {
            let clause = self.clause(deed, mem);
            if !clauses.contains(&clause) {
                clauses.push(clause);
            }
        }
        if clauses.len() > MOST_CLAUSES {
            let more = clauses.split_off(MOST_CLAUSES - 1).len() as u64;
            clauses.push(format!("and {}", counted(more, "more change")));
        }
        clauses.join("; ")
    }

    fn clause(&self, deed: &Deed, mem: &AddressSpace) -> String {
        let (kind, extent, old, new) = match *deed {
            Deed::Access {
                kind,
                extent,
                old,
                new,
            } => (kind, extent, old, new),
            Deed::Other(ref clause) => return clause.clone(),
        };
        if extent.len > WORD {
            return format!(
                "it {}s {} at {}",
                kind.word(),
                extent.len,
                mem.place(extent.start)
            );
        }
        let (subject, value) = self.heap.read_word(mem, extent, new);
        let (_, before) = self.heap.read_word(mem, extent, old);
        let is_link = matches!(value, Value::Pointer(_)) || matches!(before, Value::Pointer(_));
        let show = |value: Value| match value {
            Value::Number(0) if is_link => "null".into(),
            Value::Number(bits) if bits >= LEAST_PATTERN => format!("{bits:#x}"),
            _ => value.show(mem),
        };
        let points = matches!(value, Value::Pointer(to) if !to.is_null());
        let (shown, was) = (show(value), show(before));
        match (kind, points) {
            (AccessKind::Read, true) => format!("{subject} points to {shown}"),
            (AccessKind::Read, false) => format!("{subject} is {shown}"),
            (AccessKind::Write, _) if old == new => {
                format!("{subject} is set to {shown}, as it was")
            }
            (AccessKind::Write, true) => format!("{subject} now points to {shown} (was {was})"),
            (AccessKind::Write, false) => format!("{subject} is now {shown} (was {was})"),
        }
    }
}
