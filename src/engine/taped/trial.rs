//! A short run before the user's own, to learn the allocator's habits. What it learns holds for the
//! whole session, so the picture does not change its mind from one step to the next.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::deck::{Deck, Keeping, Program};
use super::driver::{marks_of, start};
use super::infer::{learn_flags, learn_format};
use super::source::Source;
use crate::engine::machine::Machine;
use crate::memory::Size;
use crate::session::{NameId, Op};
use crate::tape::{Events, Habits, Happening, Reel, Symbols};

/// Odd ones and round ones, and some of them twice for an allocator with size classes.
const SIZES: [u64; 20] = [
    24, 40, 8, 56, 100, 16, 32, 72, 200, 48, 24, 40, 13, 120, 64, 30, 32, 90, 16, 48,
];
/// Every third object is freed, so that none has a free neighbour.
const FREED_EVERY: usize = 3;
/// A call that never returns must not hold up the first frame for long.
const TIMEOUT: Duration = Duration::from_millis(300);

pub struct Trial {
    pub habits: Habits,
    pub is_clean: bool,
    /// What the runtime said, if it gave up before it reached the allocator.
    pub setup_failure: Option<String>,
}

impl Trial {
    pub fn run(source: &Arc<Source>, program: &Program) -> Self {
        let mut program = program.clone();
        program.launch.timeout = TIMEOUT;
        let deck = Rc::new(RefCell::new(Deck::live(program, Keeping::Everything)));
        let mut machine = start(source.clone(), deck.clone());
        for (name, size) in (0..).zip(SIZES) {
            machine.apply(&Op::alloc(NameId(name), Size(size)).into());
        }
        let full = machine.clone();
        for name in (1..SIZES.len() as u32).step_by(FREED_EVERY) {
            machine.apply(&Op::free(NameId(name)).into());
        }

        let format = marks_of(&full).and_then(|marks| learn_format(full.mem(), marks));
        let blocks = match (format, marks_of(&machine)) {
            (Some(format), Some(marks)) => Some(learn_flags(format, machine.mem(), marks)),
            _ => None,
        };
        let deck = deck.borrow();
        Self {
            habits: Habits {
                blocks,
                globals: used_globals(&deck.reel(), &source.specimen.symbols),
                largest_request: largest_request(&full),
            },
            is_clean: machine.counters().faults == 0,
            setup_failure: setup_failure(&deck.reel()),
        }
    }
}

fn used_globals(reel: &Reel, symbols: &Symbols) -> Vec<u64> {
    let mut used = BTreeSet::new();
    for exchange in (0..reel.len()).filter_map(|index| reel.get(index)) {
        for event in Events::new(exchange.events) {
            if let Happening::Load(extent) = event.happening
                && let Some(global) = symbols.global_at(extent.start)
            {
                used.insert(global.address);
            }
        }
    }
    used.into_iter().collect()
}

/// The largest size served, if a larger one was refused.
fn largest_request(machine: &Machine) -> Option<u64> {
    let served = machine.live().map(|record| record.size).max()?;
    let mut refused = machine.records().filter(|record| record.address.is_null());
    refused
        .any(|record| record.size > served)
        .then_some(served.0)
}

fn setup_failure(reel: &Reel) -> Option<String> {
    let first = reel.get(0).filter(|first| first.events.is_empty())?;
    let said = first.output.strip_prefix(b"poolscope: ")?;
    Some(String::from_utf8_lossy(said).trim().into())
}
