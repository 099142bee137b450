//! The calls of one process, with the results that come for them.

use crate::import::Problem;
use crate::import::addresses::{Addresses, CallOrigin};
use crate::import::sink::Sink;
use crate::import::traced_call::{TracedCall, is_identifier, number};
use crate::memory::Address;
use crate::words::counted;

const EXPECTED: &str = "a call such as `malloc(16) = 0x4A00040`";
/// valgrind 3.21 to 3.23 print no result for these.
const ALIGNED: [&str; 2] = ["posix_memalign", "aligned_alloc"];
/// What valgrind says straight after a call, from 3.21 on.
const REALLOC_WARNING: &str = "realloc() with size 0";
/// More threads than valgrind runs.
const MOST_PENDING: usize = 1000;

pub(super) struct Calls {
    addresses: Addresses,
    /// Those whose results have not been printed yet, the latest last.
    pending: Vec<(TracedCall, CallOrigin)>,
    /// The latest call, if it freed something that is not live. The next lines may call it invalid.
    doubtful: Option<(Address, CallOrigin)>,
    /// valgrind reports each error only once, so after one the same mistake needs no report.
    has_condemned: bool,
    /// Whether a block may be live that the log did not show.
    has_lost_a_call: bool,
    /// The line of the first call that has no address, and how many there are.
    without_address: Option<(u32, u64)>,
}

impl Calls {
    pub fn new() -> Self {
        Self {
            addresses: Addresses::remembering_stale(),
            pending: Vec::new(),
            doubtful: None,
            has_condemned: false,
            has_lost_a_call: false,
            without_address: None,
        }
    }

    /// One line may hold several calls, and a result that belongs to an earlier line.
    pub fn take(&mut self, text: &str, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let outcome = self.take_text(text, line, sink);
        self.has_lost_a_call |= outcome.is_err();
        outcome
    }

    fn take_text(&mut self, text: &str, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let malformed = || Problem::malformed(text.trim().as_bytes(), EXPECTED);
        let mut rest = text.trim_start();
        while let Some((function, after)) = rest.split_once('(')
            && is_identifier(function)
            && !rest.starts_with(REALLOC_WARNING)
        {
            let (arguments, after) = after.split_once(')').ok_or_else(malformed)?;
            let call = TracedCall::parse(function, arguments).ok_or_else(malformed)?;
            rest = after.trim_start();
            let has_result = rest.starts_with("= ");
            if ALIGNED.contains(&function) && !has_result {
                self.without_address.get_or_insert((line, 0)).1 += 1;
                self.has_lost_a_call = true;
                sink.skip(line);
            } else if has_result || !matches!(call, TracedCall::Other) {
                self.begin(call, CallOrigin { line, site: None }, sink)?;
            }
        }
        if let Some(result) = rest.strip_prefix("= ")
            && let Some((call, origin)) = self.pending.pop()
        {
            let at = result.split_whitespace().next().and_then(number);
            self.complete(call, Address(at.ok_or_else(malformed)?), origin, sink)?;
        }
        Ok(())
    }

    fn begin(
        &mut self,
        call: TracedCall,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        // A realloc of null goes on as a malloc, and one to 0 as a free, whose result comes later.
        match (self.pending.last_mut(), call) {
            (Some((TracedCall::Realloc { old, size }, _)), TracedCall::Alloc { size: same })
                if old.is_null() && *size == same =>
            {
                self.pending.pop();
            }
            (Some((outer @ TracedCall::Realloc { size: 0, .. }, _)), TracedCall::Free { .. }) => {
                *outer = TracedCall::Other;
                self.doubtful = None;
            }
            _ => {}
        }
        self.settle_doubt(sink)?;
        match call {
            TracedCall::Free { at } if self.can_free(at) => {
                return self.addresses.free(at, origin, sink);
            }
            TracedCall::Free { at } => {
                self.doubtful = Some((at, origin));
                return Ok(());
            }
            TracedCall::Realloc { old, .. } if !self.can_free(old) => {
                self.doubtful = Some((old, origin))
            }
            _ => {}
        }
        if self.pending.len() == MOST_PENDING {
            self.pending.remove(0);
        }
        self.pending.push((call, origin));
        Ok(())
    }

    fn complete(
        &mut self,
        call: TracedCall,
        result: Address,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        match call {
            TracedCall::Alloc { size } => self.addresses.alloc(result, size, origin, sink),
            TracedCall::Realloc { .. } if result.is_null() && self.doubtful.is_some() => {
                self.settle_doubt(sink)
            }
            TracedCall::Realloc { old, size } => {
                self.doubtful = None;
                self.addresses.realloc(old, result, size, origin, sink)
            }
            TracedCall::Free { .. } | TracedCall::Other => Ok(()),
        }
    }

    fn can_free(&self, at: Address) -> bool {
        at.is_null() || self.addresses.is_live(at)
    }

    /// valgrind objected to the doubtful free, so it is a fault.
    pub fn condemn(&mut self, sink: &mut Sink) -> Result<(), Problem> {
        let Some((at, origin)) = self.doubtful.take() else {
            return Ok(());
        };
        self.has_condemned = true;
        if let Some((call @ TracedCall::Realloc { .. }, from)) = self.pending.last_mut()
            && from.line == origin.line
        {
            *call = TracedCall::Other;
        }
        self.addresses.invalid_free(at, origin, sink)
    }

    /// valgrind did not object, so the free repeats an error, or is of something never logged.
    fn settle_doubt(&mut self, sink: &mut Sink) -> Result<(), Problem> {
        let Some((at, origin)) = self.doubtful else {
            return Ok(());
        };
        if self.has_condemned && !self.has_lost_a_call && self.addresses.was_logged(at) {
            return self.condemn(sink);
        }
        self.doubtful = None;
        sink.skip(origin.line);
        Ok(())
    }

    pub fn finish(mut self, sink: &mut Sink) -> Result<(), Problem> {
        self.settle_doubt(sink)?;
        if let Some((line, count)) = self.without_address {
            let calls = counted(count, "call");
            sink.warn(line, format!(
                "valgrind 3.21 to 3.23 log no address for posix_memalign and aligned_alloc, so the \
                 totals lack {calls}; `poolscope capture` records them"
            ));
        }
        Ok(())
    }
}
