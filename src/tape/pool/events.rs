//! The events of a pool. The numbers are those of the watcher's events.c.

use crate::memory::{AccessKind, Address, CodeAddress, Extent, Size};
use crate::tape::calls::{CallEvent, CallReader};
use crate::tape::event::ADDRESS_LIMIT;
use crate::tape::numbers::{Unread, put_bytes, put_near, put_number};

const THREAD: u8 = 4;
const OPERATION: u8 = 16;
const LOAD: u8 = 17;
const STORE: u8 = 18;
const BYTES: u8 = 19;
const FILL: u8 = 20;
const ALLOC: u8 = 21;
const FREE: u8 = 22;
const END: u8 = 23;
const RESET: u8 = 24;
const WATCH: u8 = 25;
const RESIZE: u8 = 26;
const MISPLACED: u8 = 27;
const OMITTED: u8 = 28;
const CRASH: u8 = 29;
const WANT_PLAN: u8 = 30;
const KEPT_PART: u8 = 31;
const EXCUSED: u8 = 32;

const LONGEST_FILL: u64 = 2048;

/// A line of the program with all its callers, counted from 0 as they first occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place(pub u32);

impl Place {
    /// What stands for it among the symbols.
    pub fn code(self) -> CodeAddress {
        CodeAddress(Address(u64::from(self.0) + 1))
    }
}

/// Who makes an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actor {
    Allocator,
    Program,
    /// It touches bytes that no one live object holds.
    ErringProgram,
    /// One of its words runs into a live object, or out of its region.
    ErringAllocator,
    /// The bytes of an earlier store, which had not happened when they were first read.
    Late,
    /// These two were found by comparing.
    Unseen,
    Initial,
}

/// How an object ends. The watcher's numbers are those of the first five.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Reset,
    Release,
    /// Another pool makes its objects of it.
    Lent,
    /// Its bytes are handed out again, perhaps after a reset that was not named.
    Reuse,
    /// The same, and nothing can excuse it.
    Overlap,
    Free,
    Realloc,
}

/// What watched memory is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    Block,
    Variable,
    /// A pool's struct that is no variable. The function at this address knows its type.
    Struct(Address),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PoolEvent<'a> {
    /// The events up to the next of these are one operation.
    Operation,
    Access(Place, AccessKind, Extent, Actor),
    /// The next of the bytes that the last store has left.
    Bytes(&'a [u8]),
    Fill(Size, u8),
    /// A null address is a refusal. `old` is null unless it is a realloc.
    Alloc {
        place: Place,
        at: Address,
        size: Size,
        old: Address,
        is_outside: bool,
    },
    Free(Place, Address),
    End(Place, Address, End),
    Reset(Place),
    Watch(Place, Extent, Holding),
    /// To no bytes at all is a release.
    Resize(Place, Extent),
    /// The object that was just freed came from another pool.
    Misplaced {
        place: Place,
        at: Address,
        from: Address,
        into: Address,
    },
    /// Loads of the allocator's that were only counted.
    Omitted(u64),
    Crash {
        place: Place,
        signal: u64,
        at: Option<Address>,
        is_in_pool: bool,
    },
    /// What came before only stood for a part of the run that was not kept.
    KeptPart,
    /// Only in the ring: the file of code that starts here waits for its plan.
    WantPlan(Address),
    /// Likewise: the function that starts here has touched freed memory, and is in the pool's file.
    Excused(Address),
    /// One that any recorded process has.
    Process(CallEvent<'a>),
}

/// An address is given by its distance from the last, so one reader goes through all of a process.
#[derive(Clone, Copy, Debug, Default)]
pub struct PoolReader {
    last_address: u64,
    /// Counted from 1.
    pub thread: u32,
}

impl PoolReader {
    /// Takes an event off the front. `None` at the end, or at one that makes no sense.
    #[inline(always)]
    pub fn next<'a>(&mut self, bytes: &mut &'a [u8]) -> Option<PoolEvent<'a>> {
        let mut unread = Unread(bytes);
        let event = match unread.byte()? {
            OPERATION => PoolEvent::Operation,
            BYTES => PoolEvent::Bytes(unread.bytes()?),
            FILL => PoolEvent::Fill(Size(unread.number()?.min(LONGEST_FILL)), unread.byte()?),
            OMITTED => PoolEvent::Omitted(unread.number()?.min(u32::MAX.into())),
            WANT_PLAN => PoolEvent::WantPlan(Address(unread.number()?)),
            EXCUSED => PoolEvent::Excused(Address(unread.number()?)),
            ..OPERATION => {
                let event = CallReader::default().next(bytes)?;
                if let CallEvent::Thread(thread) = event {
                    self.thread = thread as u32;
                }
                return Some(PoolEvent::Process(event));
            }
            kind => {
                let place = Place(u32::try_from(unread.number()?).ok()?);
                let at = Address(unread.near(&mut self.last_address)?);
                placed_event(kind, place, at, unread.number()?, unread.number()?)?
            }
        };
        *bytes = unread.0;
        Some(event)
    }

    /// The same, if it belongs to the operation that has begun.
    #[inline(always)]
    pub fn next_in_operation<'a>(&mut self, bytes: &mut &'a [u8]) -> Option<PoolEvent<'a>> {
        if bytes.first() == Some(&OPERATION) {
            return None;
        }
        self.next(bytes)
    }

    /// Passes whatever comes before the next operation, and says whether there is one.
    #[inline]
    pub fn begin_operation(&mut self, bytes: &mut &[u8]) -> bool {
        while let Some(event) = self.next(bytes) {
            if event == PoolEvent::Operation {
                return true;
            }
        }
        false
    }
}

const ACTORS: [Actor; 7] = [
    Actor::Allocator,
    Actor::Program,
    Actor::ErringProgram,
    Actor::ErringAllocator,
    Actor::Late,
    Actor::Unseen,
    Actor::Initial,
];
const ENDS: [End; 5] = [
    End::Reset,
    End::Release,
    End::Lent,
    End::Reuse,
    End::Overlap,
];

#[inline(always)]
fn placed_event<'a>(
    kind: u8,
    place: Place,
    at: Address,
    first: u64,
    second: u64,
) -> Option<PoolEvent<'a>> {
    let extent =
        || (at.0 < ADDRESS_LIMIT && first <= ADDRESS_LIMIT).then(|| at.extent(Size(first)));
    let actor = || ACTORS.get(usize::try_from(second).ok()?).copied();
    Some(match kind {
        LOAD => PoolEvent::Access(place, AccessKind::Read, extent()?, actor()?),
        STORE => PoolEvent::Access(place, AccessKind::Write, extent()?, actor()?),
        ALLOC if at.0 < ADDRESS_LIMIT => PoolEvent::Alloc {
            place,
            at,
            size: Size(first.min(ADDRESS_LIMIT)),
            old: Address(second >> 1),
            is_outside: second & 1 == 1,
        },
        FREE => PoolEvent::Free(place, at),
        END => PoolEvent::End(place, at, *ENDS.get(usize::try_from(first).ok()?)?),
        RESET => PoolEvent::Reset(place),
        KEPT_PART => PoolEvent::KeptPart,
        WATCH => {
            let holding = match second & 3 {
                0 => Holding::Block,
                1 => Holding::Variable,
                _ => Holding::Struct(Address(second >> 2)),
            };
            PoolEvent::Watch(place, extent()?, holding)
        }
        RESIZE => PoolEvent::Resize(place, extent()?),
        MISPLACED => PoolEvent::Misplaced {
            place,
            at,
            from: Address(first),
            into: Address(second),
        },
        CRASH => PoolEvent::Crash {
            place,
            signal: first,
            at: (second & 1 == 1).then_some(at),
            is_in_pool: second & 2 != 0,
        },
        _ => return None,
    })
}

/// Writes the few events that it takes to set a pool up as it once was.
#[derive(Default)]
pub(super) struct PoolWriter {
    pub out: Vec<u8>,
    last_address: u64,
}

impl PoolWriter {
    pub fn operation(&mut self, thread: u32) {
        self.out.extend([OPERATION, THREAD]);
        put_number(&mut self.out, thread.into());
    }

    pub fn watch(&mut self, place: Place, extent: Extent, holding: Holding) {
        let detail = match holding {
            Holding::Block => 0,
            Holding::Variable => 1,
            Holding::Struct(function) => function.0 << 2 | 2,
        };
        self.placed(WATCH, place, extent.start, extent.len.0, detail);
    }

    pub fn store(&mut self, place: Place, at: Address, bytes: &[u8], actor: Actor) {
        self.placed(STORE, place, at, bytes.len() as u64, actor as u64);
        self.out.push(BYTES);
        put_bytes(&mut self.out, bytes);
    }

    pub fn alloc(&mut self, place: Place, object: Extent) {
        self.placed(ALLOC, place, object.start, object.len.0, 0);
    }

    pub fn end(&mut self, place: Place, at: Address, how: End) {
        match how {
            End::Free | End::Realloc => self.placed(FREE, place, at, 0, 0),
            End::Overlap => self.placed(END, place, at, End::Reuse as u64, 0),
            _ => self.placed(END, place, at, how as u64, 0),
        }
    }

    /// Leaves a reader as `reader` is, so that its events can follow.
    pub fn lead_to(&mut self, reader: PoolReader) {
        self.out.push(THREAD);
        put_number(&mut self.out, reader.thread.into());
        self.placed(
            KEPT_PART,
            Place::default(),
            Address(reader.last_address),
            0,
            0,
        );
    }

    fn placed(&mut self, kind: u8, place: Place, at: Address, first: u64, second: u64) {
        self.out.push(kind);
        put_number(&mut self.out, place.0.into());
        put_near(&mut self.out, at.0, &mut self.last_address);
        put_number(&mut self.out, first);
        put_number(&mut self.out, second);
    }
}
