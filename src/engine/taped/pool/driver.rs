//! A machine's place in a program's recording.

use std::sync::Arc;

use super::operation::Operation;
use crate::allocators::layout::Decode;
use crate::engine::books::Books;
use crate::engine::driver::Driver;
use crate::engine::machine::Machine;
use crate::engine::steps::Step;
use crate::engine::taped::infer::{Inferred, NAMING, learn_flags, learn_format};
use crate::engine::taped::player::Player;
use crate::engine::taped::source::Source;
use crate::memory::{Memory, Sandbox};
use crate::session::{Aside, Entry, Op};
use crate::tape::{Act, BlockFormat, PoolEvent, PoolLedger, PoolReader, PoolRecording};

/// A format is learnt from the fullest moment among so many operations.
const TRIAL_OPS: usize = 3000;

#[derive(Clone, Debug)]
struct Watched {
    recording: Arc<PoolRecording>,
    heap: Inferred,
    reader: PoolReader,
    /// How many bytes of events have been played.
    played: usize,
    has_threads: bool,
}

/// Without bytes it is far quicker, and finds the same faults.
pub fn start(source: Arc<Source>, recording: Arc<PoolRecording>, has_bytes: bool) -> Machine {
    let mut heap = Inferred::new(source);
    heap.has_bytes = has_bytes;
    let driver = Watched {
        recording,
        heap,
        reader: PoolReader::default(),
        played: 0,
        has_threads: false,
    };
    Machine::driven_by(Box::new(driver), Sandbox::new(NAMING))
}

/// The thread of the last operation, if the machine is one that [`start`] made.
pub fn thread_of(machine: &Machine) -> Option<u32> {
    Some(machine.driver_as::<Watched>()?.reader.thread)
}

/// Whether its objects have size words before them, as the start of the run shows.
pub fn learn_blocks(source: Arc<Source>, recording: Arc<PoolRecording>) -> Option<BlockFormat> {
    let mut machine = start(source, recording.clone(), true);
    let mut fullest = machine.clone();
    let (mut reader, mut ledger) = (PoolReader::default(), PoolLedger::default());
    let mut unread = &recording.events[..];
    for _ in 0..TRIAL_OPS {
        if !reader.begin_operation(&mut unread) {
            break;
        }
        ledger.take(&PoolEvent::Operation, reader.thread);
        let mut acts = Vec::new();
        while let Some(event) = reader.next_in_operation(&mut unread) {
            acts.extend(ledger.take(&event, reader.thread));
        }
        machine.apply(&Op::Aside(Arc::new(Aside { keyword: "", acts })).into());
        if machine.counters().live_objects > fullest.counters().live_objects {
            fullest = machine.clone();
        }
    }
    let marks_of = |machine: &'_ Machine| Some(machine.driver_as::<Watched>()?.heap.marks.clone());
    let format = learn_format(fullest.mem(), &marks_of(&fullest)?)?;
    Some(learn_flags(format, machine.mem(), &marks_of(&machine)?))
}

impl Driver for Watched {
    fn apply(&mut self, entry: &Entry, books: &mut Books, mem: &mut Sandbox) {
        if let Some(stop) = books.stopped() {
            let _ = mem.step(Step::Stopped { op: stop.at.op });
            return;
        }
        let mut unread = &self.recording.events[self.played..];
        self.reader.begin_operation(&mut unread);
        self.heap.begin_op(books.now().op);
        let plain = [Act {
            deed: entry.op.deed(),
            misuse: None,
        }];
        let acts = match &entry.op {
            Op::Aside(aside) => &aside.acts[..],
            _ => &plain,
        };
        let mut operation = Operation::new(Player::new(&mut self.heap, books, mem), entry, acts);
        let mut outcome = Ok(());
        while let Some(event) = self.reader.next_in_operation(&mut unread) {
            self.has_threads |= self.reader.thread > 1;
            // After a pause or a stop, the rest is only passed over.
            if outcome.is_ok() {
                outcome = operation.take(event, self.reader.thread, self.has_threads);
            }
        }
        if outcome.is_ok() {
            let _ = operation.finish();
        }
        self.played = self.recording.events.len() - unread.len();
    }

    fn decoder(&self) -> &dyn Decode {
        &self.heap
    }

    fn duplicate(&self) -> Box<dyn Driver> {
        Box::new(self.clone())
    }
}
