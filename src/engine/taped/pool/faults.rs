//! Puts a recorded program's faults into words.

use crate::engine::books::{Evidence, FaultKind, Finding, Testimony};
use crate::engine::taped::deaths::signal_name;
use crate::engine::taped::source::Source;
use crate::memory::{AccessKind, Address, AddressSpace, Extent, Size};
use crate::tape::{End, Misuse, Place, PoolEvent, PoolObject, Witness, Wrong};

const SEGMENTATION_FAULT: u64 = 11;
const BUS_ERROR: u64 = 7;

pub struct Culprit {
    pub finding: Finding,
    pub what: String,
    pub at: Address,
    pub place: Place,
    pub evidence: Evidence,
}

/// `None` for an event that can have no fault.
pub fn describe(
    event: PoolEvent,
    misuse: &Misuse,
    thread: u32,
    mem: &AddressSpace,
    source: &Source,
) -> Option<Culprit> {
    let object = misuse.object.as_ref();
    let (place, at, what) = match event {
        PoolEvent::Access(place, kind, bytes, _) => {
            (place, bytes.start, bad_access(kind, bytes, misuse, mem))
        }
        PoolEvent::Free(place, at) => (place, at, bad_free(at, object, mem)),
        PoolEvent::Misplaced {
            place,
            at,
            from,
            into,
        } => {
            let (own, other) = (pool_name(from, mem), pool_name(into, mem));
            let object = pointer(at, object, mem);
            (
                place,
                at,
                format!("{object} is freed into {other}, but came from {own}"),
            )
        }
        PoolEvent::End(place, at, _) => {
            let object = pointer(at, object, mem);
            (
                place,
                at,
                format!("the pool hands out the bytes of {object}, which is still live"),
            )
        }
        PoolEvent::Alloc {
            place, at, size, ..
        } => {
            let at_place = mem.place(at);
            (
                place,
                at,
                format!("the pool hands out {size} at {at_place}, which it does not hold"),
            )
        }
        PoolEvent::Crash {
            place, signal, at, ..
        } => (
            place,
            at.unwrap_or_default(),
            crash(signal, at, misuse, mem),
        ),
        _ => return None,
    };
    let testify = |witness: Witness, what| Testimony {
        op: witness.op,
        thread: witness.thread,
        what,
        source: source.places(witness.place.code(), &[]),
    };
    let evidence = Evidence {
        thread,
        allocated: object.map(|it| {
            testify(
                it.born,
                format!("p{} is allocated, {}", it.name, it.extent.len),
            )
        }),
        freed: object.and_then(|it| {
            let (witness, how) = it.ended?;
            Some(testify(witness, format!("p{} is {}", it.name, verb(how))))
        }),
    };
    let finding = Finding::InProgram(kind_of(misuse.wrong), what.clone());
    Some(Culprit {
        finding,
        what,
        at,
        place,
        evidence,
    })
}

fn kind_of(wrong: Wrong) -> FaultKind {
    match wrong {
        Wrong::UseAfterFree => FaultKind::UseAfterFree,
        Wrong::Overflow => FaultKind::Overflow,
        Wrong::DoubleFree => FaultKind::DoubleFree,
        Wrong::InvalidFree | Wrong::AnotherPool => FaultKind::InvalidFree,
        Wrong::Overlap => FaultKind::Overlap,
        Wrong::Clobber => FaultKind::Clobber,
        Wrong::OutOfBounds => FaultKind::OutOfBounds,
        Wrong::Crash(_) => FaultKind::Crash,
    }
}

fn verb(how: End) -> &'static str {
    match how {
        End::Free | End::Realloc => "freed",
        End::Reset => "ended by its pool's reset",
        End::Release => "ended by the release of its pool's memory",
        End::Lent | End::Reuse | End::Overlap => "ended by the reuse of its bytes",
    }
}

/// Such as `p3`, `p3+16` or `p3-8`.
fn pointer(at: Address, object: Option<&PoolObject>, mem: &AddressSpace) -> String {
    let Some(object) = object else {
        return mem.place(at);
    };
    match at.0.wrapping_sub(object.extent.start.0) as i64 {
        0 => format!("p{}", object.name),
        offset => format!("p{}{offset:+}", object.name),
    }
}

fn pool_name(at: Address, mem: &AddressSpace) -> String {
    format!("the pool at {}", mem.place(at))
}

fn bad_access(kind: AccessKind, bytes: Extent, misuse: &Misuse, mem: &AddressSpace) -> String {
    let target = pointer(bytes.start, misuse.object.as_ref(), mem);
    let access = format!("{} of {} at {target}", kind.word(), bytes.len);
    let mut what = match (misuse.wrong, &misuse.object) {
        (Wrong::Clobber, Some(victim)) => format!(
            "the pool's own {access} runs into live p{}, as when a unit is too small for its link",
            victim.name
        ),
        (Wrong::OutOfBounds, _) => {
            format!("the pool's own {access} runs past the end of its memory")
        }
        (_, None) => format!("{access}, where no object has been"),
        (_, Some(object)) => match object.ended {
            Some((_, how)) => format!("{access}, but p{} has been {}", object.name, verb(how)),
            None if bytes.start < object.extent.start => {
                format!("{access}, before the start of p{}", object.name)
            }
            None => format!(
                "{access}, but p{} has only {}",
                object.name, object.extent.len
            ),
        },
    };
    if let Some(rival) = &misuse.rival {
        let other = if rival.is_live() {
            "an overflow"
        } else {
            "a use after free"
        };
        what += &format!(
            ". It could also be {other}, at {}",
            pointer(bytes.start, Some(rival), mem)
        );
    }
    what
}

fn bad_free(at: Address, object: Option<&PoolObject>, mem: &AddressSpace) -> String {
    let target = pointer(at, object, mem);
    match object {
        Some(PoolObject {
            extent,
            ended: Some((_, how)),
            ..
        }) if extent.start == at => {
            format!("free of {target}, which has already been {}", verb(*how))
        }
        Some(_) => format!("free of {target}, which is not the start of the object"),
        None => format!("free of {target}, which no recorded call has handed out"),
    }
}

fn crash(signal: u64, at: Option<Address>, misuse: &Misuse, mem: &AddressSpace) -> String {
    let mut what = signal_name(signal);
    if let Some(at) = at.filter(|_| [SEGMENTATION_FAULT, BUS_ERROR].contains(&signal)) {
        what += &format!(" at {}", pointer(at, misuse.object.as_ref(), mem));
    }
    if let Wrong::Crash(Some(Size(narrow))) = misuse.wrong {
        what += &format!(
            ". The pool keeps links of 8 B in objects of {narrow} B: are its units too small?"
        );
    }
    what
}
