//! A machine's place on a tape.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::deck::Deck;
use super::infer::{Inferred, NAMING};
use super::marks::Marks;
use super::operation::{Operation, TapeCursor};
use super::player::Player;
use super::source::Source;
use super::trail::{Clue, trail};
use crate::allocators::layout::Decode;
use crate::engine::books::{Books, Fault};
use crate::engine::driver::Driver;
use crate::engine::machine::Machine;
use crate::engine::steps::Step;
use crate::memory::{Memory, Sandbox, Size};
use crate::session::USUAL_SIZE;
use crate::session::{Catalog, Entry};

#[derive(Clone, Debug)]
pub struct Taped {
    deck: Rc<RefCell<Deck>>,
    heap: Inferred,
    cursor: TapeCursor,
}

pub fn default_size(source: &Source) -> Size {
    let largest = source.specimen.habits.largest_request;
    largest.map_or(USUAL_SIZE, Size).min(USUAL_SIZE)
}

/// The allocator is started by the first operation, so that its steps and faults are that one's.
pub fn start(source: Arc<Source>, deck: Rc<RefCell<Deck>>) -> Machine {
    let driver = Taped {
        deck,
        heap: Inferred::new(source),
        cursor: TapeCursor::default(),
    };
    Machine::driven_by(Box::new(driver), Sandbox::new(NAMING))
}

/// The marks of a machine that [`start`] made.
pub fn marks_of(machine: &Machine) -> Option<&Marks> {
    Some(&machine.driver_as::<Taped>()?.heap.marks)
}

impl Machine {
    /// The thread of the last operation, in a recorded program.
    pub fn thread(&self) -> Option<u32> {
        super::pool::thread_of(self)
    }

    /// What led to a fault that this machine has met, if that is in the user's own allocator.
    pub fn trail_of(&self, fault: &Fault, catalog: &Catalog) -> Vec<Clue> {
        match self.driver_as::<Taped>() {
            Some(taped) if !fault.source.is_empty() => {
                let reel = taped.deck.borrow().reel();
                trail(fault, &reel, &taped.heap, self, catalog)
            }
            _ => Vec::new(),
        }
    }
}

impl Driver for Taped {
    fn apply(&mut self, entry: &Entry, books: &mut Books, mem: &mut Sandbox) {
        if let Some(stop) = books.stopped() {
            // There is one step, so a pause changes nothing.
            let _ = mem.step(Step::Stopped { op: stop.at.op });
            return;
        }
        let source = self.heap.source.clone();
        self.heap.begin_op(books.now().op);
        let operation = Operation {
            player: Player::new(&mut self.heap, books, mem),
            specimen: &source.specimen,
            deck: &self.deck,
            first_exchange: self.cursor.exchanges,
            cursor: &mut self.cursor,
            complaint: None,
        };
        // A pause leaves the operation half made, and the books know of a stop.
        let _ = operation.run(entry, default_size(&source));
    }

    fn decoder(&self) -> &dyn Decode {
        &self.heap
    }

    fn runs_foreign_code(&self) -> bool {
        true
    }

    fn duplicate(&self) -> Box<dyn Driver> {
        Box::new(self.clone())
    }
}
