//! Reports a call's faults, and ends the replay where the call cannot go on.

use super::{Halt, Player};
use crate::engine::books::{Finding, Stop};
use crate::engine::taped::deaths::{describe, is_deliberate};
use crate::memory::{Address, CodeAddress, Size};
use crate::tape::Death;

const NARROW_POINTERS: &str = "This code seems to expect pointers of 4 bytes; try CFLAGS=-m32";
const UNHEEDED_REFUSAL: &str = "Earlier in this call it was refused memory";
const PERHAPS_TOO_LARGE: &str = "If that only means that the request is too large, give it max=";
/// An allocator with a fixed arena may well assert that a request is less than this.
const LARGE_REQUEST: Size = Size(64 << 10);

impl Player<'_> {
    pub(super) fn die(&mut self, death: Death, code: CodeAddress, latest: CodeAddress) -> Halt {
        let is_in_source = self.heap.source.line_of(code, &[]).is_some();
        let code = if is_in_source { code } else { latest };
        let (why, at) = describe(death, self.mem);
        self.has_quit = is_deliberate(death);
        if self.has_quit {
            self.fail(why, code)
        } else {
            self.crash(why, at, code)
        }
    }

    /// The allocator says that it cannot go on. That is no fault if it was refused memory.
    pub fn fail(&mut self, why: String, code: CodeAddress) -> Halt {
        match self.refused_at {
            Some(limit) => self.stop(
                format!("the allocator gives up: it is refused memory beyond {limit}, and {why}"),
                code,
            ),
            None => self.crash(why, Address::NULL, code),
        }
    }

    pub fn crash(&mut self, why: String, at: Address, code: CodeAddress) -> Halt {
        if self.close_step().is_err() {
            return Halt::Paused;
        }
        self.report(Finding::Crash(why.clone()), at, code);
        self.stop(why, code)
    }

    pub fn run_out(&mut self) -> Halt {
        let why = "the tape is cut short here, or has reached its limit of 1 GiB";
        self.stop(why.into(), CodeAddress::UNKNOWN)
    }

    /// Only a recording can be so wrong, since a live tape has its checksums.
    pub(super) fn give_up_on_tape(&mut self) -> Halt {
        self.calls.clear();
        self.stop(
            "the tape makes no sense from here on".into(),
            CodeAddress::UNKNOWN,
        )
    }

    /// Ends the replay, with a last step that says why.
    pub fn stop(&mut self, why: String, code: CodeAddress) -> Halt {
        if self.close_step().is_err() {
            return Halt::Paused;
        }
        let at = self.books.now();
        // A pause at the last step changes nothing.
        let _ = self.tell(code, |_| format!("{why}. The replay ends here"));
        let _ = self.close_step();
        self.books.stop(Stop { at, why });
        Halt::Stopped
    }

    pub fn report(&mut self, finding: Finding, at: Address, code: CodeAddress) {
        let source = self.heap.source.places(code, &self.calls);
        self.books
            .report_in_source(finding, at, code, source, self.hint());
    }

    fn hint(&self) -> Option<&'static str> {
        if self.refused_at.is_some() {
            Some(UNHEEDED_REFUSAL)
        } else if self.has_quit && self.asked >= LARGE_REQUEST {
            Some(PERHAPS_TOO_LARGE)
        } else if self.heap.packs_pointers {
            Some(NARROW_POINTERS)
        } else {
            None
        }
    }
}
