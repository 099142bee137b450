//! Plays the events of one call into the sandbox, a source line to a step, and watches them.

mod reporting;

use super::infer::Inferred;
use super::sentence::{Deed, SourceStep};
use crate::engine::books::{Books, Decoded, Finding, Id};
use crate::memory::{
    AccessKind, Address, CodeAddress, Extent, Memory, RegionName, Sandbox, Size, SourcePlace, Trap,
};
use crate::tape::{Change, Event, Events, Happening, Interface, Origin};
use crate::words::{counted, printable};

/// An access this near the end of a region has most likely run past it.
const NEAR_THE_END: Size = Size(4096);

/// Why an operation goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The journal asked to stop at this step.
    Paused,
    /// The replay has ended, and the books say why.
    Stopped,
}

/// How a call ended.
#[derive(Clone, Copy, Debug)]
pub struct Returned {
    pub value: u64,
    pub code: CodeAddress,
    /// The last instruction that copied, or stored more than a word, if any did.
    pub last_copy: Option<CodeAddress>,
}

/// The accesses of the line that is running. It is kept only while someone is watching.
#[derive(Default)]
struct OpenStep {
    line: Option<(usize, u32)>,
    places: Vec<SourcePlace>,
    /// An instruction that runs again starts a new step, so that each turn of a loop has its own.
    codes: Vec<CodeAddress>,
    deeds: Vec<Deed>,
    is_return: bool,
}

pub struct Player<'a> {
    pub heap: &'a mut Inferred,
    pub books: &'a mut Books,
    pub mem: &'a mut Sandbox,
    /// The object that is being reallocated, in which the allocator may write.
    pub moving: Option<Id>,
    /// The size that the running call was asked for, if any.
    pub asked: Size,
    /// The thread to name in each sentence, in a program that has several.
    pub thread: Option<u32>,
    /// The open calls, the outermost first.
    calls: Vec<CodeAddress>,
    step: OpenStep,
    /// The limit on memory, if the call has been refused some.
    refused_at: Option<Size>,
    /// The call has chosen to end the process.
    has_quit: bool,
    sweep: Change,
    last_load: (CodeAddress, Address),
    last_copy: Option<CodeAddress>,
}

impl<'a> Player<'a> {
    pub fn new(heap: &'a mut Inferred, books: &'a mut Books, mem: &'a mut Sandbox) -> Self {
        Self {
            heap,
            books,
            mem,
            moving: None,
            asked: Size::ZERO,
            thread: None,
            calls: Vec::new(),
            step: OpenStep::default(),
            refused_at: None,
            has_quit: false,
            sweep: Change::Initial,
            last_load: (CodeAddress::UNKNOWN, Address::NULL),
            last_copy: None,
        }
    }

    /// `trouble` says why the events end early, if they do.
    pub fn play(&mut self, events: &[u8], trouble: &[u8]) -> Result<Returned, Halt> {
        self.refused_at = None;
        self.last_copy = None;
        self.calls.clear();
        let mut returned = None;
        for event in Events::new(events) {
            if let Happening::Return(value) = event.happening {
                returned = Some(Returned {
                    value,
                    code: self.in_source(event.code, events),
                    last_copy: self.last_copy,
                });
            }
            self.take(event)?;
        }
        self.close_step()?;
        match returned {
            Some(returned) if trouble.is_empty() => Ok(returned),
            _ if trouble.is_empty() => Err(self.give_up_on_tape()),
            _ => {
                let why = printable(&String::from_utf8_lossy(trouble)).into_owned();
                Err(self.crash(why, Address::NULL, CodeAddress::UNKNOWN))
            }
        }
    }

    /// `code`; or, if that is in a wrapper of ours, the first of the user's lines that ran.
    fn in_source(&self, code: CodeAddress, events: &[u8]) -> CodeAddress {
        let mut codes = [code]
            .into_iter()
            .chain(Events::new(events).map(|event| event.code));
        codes
            .find(|&code| self.heap.source.line_of(code, &[]).is_some())
            .unwrap_or(code)
    }

    fn take(&mut self, Event { code, happening }: Event) -> Result<(), Halt> {
        match happening {
            Happening::Enter => self.calls.push(code),
            Happening::Leave => _ = self.calls.pop(),
            Happening::Load(extent) => {
                self.last_load = (code, extent.start);
                self.access(AccessKind::Read, code, extent, |mem| {
                    mem.load_by(code, extent)
                })?;
            }
            Happening::Store(at, bytes) => {
                let extent = at.extent(Size(bytes.len() as u64));
                self.store(code, extent, |mem| mem.store_by(code, at, bytes))?;
            }
            Happening::Fill(extent, byte) => {
                self.store(code, extent, |mem| mem.fill_by(code, extent, byte))?
            }
            Happening::Copy { to, from } => {
                self.store(code, to, |mem| mem.copy_by(code, from, to))?
            }
            Happening::Obtain(extent, origin) => self.obtain(code, extent, origin)?,
            Happening::Resize(extent) => self.resize(code, extent)?,
            Happening::Release(base) => self.resize(code, base.extent(Size::ZERO))?,
            Happening::Refuse { wanted, limit } => {
                self.refused_at = Some(limit);
                self.tell(code, |_| {
                    format!("it asks for {wanted} more, but heap= allows {limit} in all")
                })?;
            }
            Happening::Stray(kind, extent) => self.stray(code, kind, extent)?,
            Happening::Omitted { loads, stores } => self.omit(loads, stores)?,
            Happening::Sweep(change, calls) => self.begin_sweep(change, calls)?,
            Happening::Death { death, latest } => return Err(self.die(death, code, latest)),
            Happening::Return(_) | Happening::Check { .. } => {}
        }
        Ok(())
    }

    /// Makes sure that the open step is this instruction's.
    fn enter_step(&mut self, code: CodeAddress) -> Result<(), Halt> {
        let line = self.heap.source.line_of(code, &self.calls);
        let is_unknown = code == CodeAddress::UNKNOWN;
        // A clause that announces an access is no first turn of a loop.
        let is_announced = matches!(self.step.deeds.last(), Some(Deed::Other(_)))
            && self.step.codes.last() == Some(&code)
            && self.heap.source.specimen.interface == Interface::Program;
        let runs_again = !is_unknown && !is_announced && self.step.codes.contains(&code);
        if line != self.step.line || runs_again {
            self.close_step()?;
        }
        if self.step.codes.is_empty() && self.mem.keeps_step() {
            self.step.places = self.heap.source.places(code, &self.calls);
        }
        self.step.line = line;
        self.step.codes.push(code);
        Ok(())
    }

    /// Closes the step before, so that what the books do next belongs to this instruction's.
    pub fn open_step(&mut self, code: CodeAddress) -> Result<(), Halt> {
        if self.mem.is_logging() && self.heap.source.line_of(code, &self.calls) != self.step.line {
            self.close_step()?;
        }
        Ok(())
    }

    pub fn books_and_pool(&mut self) -> (&mut Books, Decoded<'_>) {
        (
            self.books,
            Decoded {
                mem: self.mem,
                decoder: self.heap,
            },
        )
    }

    pub fn close_step(&mut self) -> Result<(), Halt> {
        let OpenStep {
            places,
            deeds,
            is_return,
            ..
        } = std::mem::take(&mut self.step);
        if deeds.is_empty() {
            return Ok(());
        }
        let step = SourceStep {
            places,
            deeds: &deeds,
            is_return,
            thread: self.thread,
            heap: self.heap,
        };
        self.mem.step(step).map_err(|_| Halt::Paused)
    }

    /// Adds a clause to the sentence of an instruction's line.
    pub fn tell(
        &mut self,
        code: CodeAddress,
        clause: impl FnOnce(&Sandbox) -> String,
    ) -> Result<(), Halt> {
        if self.mem.is_logging() {
            self.enter_step(code)?;
            self.step.deeds.push(Deed::Other(clause(self.mem)));
        }
        Ok(())
    }

    /// Begins the step in which a call returns. `clause` follows the function's name.
    pub fn tell_return(
        &mut self,
        returned: Returned,
        clause: impl FnOnce(&Sandbox) -> String,
    ) -> Result<(), Halt> {
        self.close_step()?;
        self.tell(returned.code, clause)?;
        self.step.is_return = true;
        Ok(())
    }

    /// Adds a clause to the step that the same instruction has opened.
    pub fn add(&mut self, code: CodeAddress, clause: impl FnOnce() -> String) {
        if self.step.codes.last() == Some(&code) {
            self.step.deeds.push(Deed::Other(clause()));
        }
    }

    pub fn access(
        &mut self,
        kind: AccessKind,
        code: CodeAddress,
        extent: Extent,
        perform: impl FnOnce(&mut Sandbox) -> Result<(), Trap>,
    ) -> Result<(), Halt> {
        self.heap.note_access(extent);
        if !self.mem.is_logging() {
            return perform(self.mem).map_err(|_| self.give_up_on_tape());
        }
        self.enter_step(code)?;
        let old = self.mem.contents(extent).word();
        perform(self.mem).map_err(|_| self.give_up_on_tape())?;
        let new = self.mem.contents(extent).word();
        // A struct copy is announced before it happens, and seen again afterwards.
        if kind == AccessKind::Write {
            self.step
                .deeds
                .retain(|deed| !deed.is_idle_write_of(extent));
        }
        self.step.deeds.push(Deed::Access {
            kind,
            extent,
            old,
            new,
        });
        Ok(())
    }

    fn store(
        &mut self,
        code: CodeAddress,
        extent: Extent,
        perform: impl FnOnce(&mut Sandbox) -> Result<(), Trap>,
    ) -> Result<(), Halt> {
        if code == CodeAddress::UNKNOWN && self.sweep == Change::Initial {
            return self
                .mem
                .unobserved(perform)
                .map_err(|_| self.give_up_on_tape());
        }
        self.access(AccessKind::Write, code, extent, perform)?;
        if code != CodeAddress::UNKNOWN {
            self.heap.note_store(extent, code);
        }
        // A call of memcpy is a load, and a store elsewhere, by one instruction.
        let is_copy = code == self.last_load.0 && extent.start != self.last_load.1;
        if is_copy || extent.len > Size(self.heap.source.specimen.symbols.pointer_width) {
            self.last_copy = Some(code);
        }
        if let Some(victim) = self.heap.marks.owner(extent, self.moving)
            && let Some(victim) = self.books.ledger().get(victim)
        {
            let hit = extent.clip(victim.extent());
            let finding = Finding::Clobber {
                victim,
                offset: hit.start - victim.address,
                len: hit.len,
            };
            self.report(finding, hit.start, code);
        }
        Ok(())
    }

    pub fn obtain(
        &mut self,
        code: CodeAddress,
        extent: Extent,
        origin: Origin,
    ) -> Result<(), Halt> {
        if origin != Origin::Global {
            self.tell(code, |_| match origin {
                Origin::Segment => format!("The allocator is given a segment of {}", extent.len),
                Origin::Break => format!("the heap begins, with {}", extent.len),
                Origin::Lent => format!("{} more become the pool's memory", extent.len),
                _ => format!("it obtains {} from the system", extent.len),
            })?;
        }
        let is_placed = match origin {
            Origin::Global => {
                let global = self.heap.source.specimen.symbols.global_at(extent.start);
                let name = global.map_or("pool".into(), |global| printable(&global.name));
                self.mem.map_global(extent, &name)
            }
            Origin::Break => self.mem.obtain_at(extent, RegionName::Home),
            Origin::Segment => self.mem.lend_at(extent),
            Origin::Block | Origin::Lent => self.mem.obtain_at(extent, RegionName::Number),
        };
        if is_placed {
            Ok(())
        } else {
            Err(self.give_up_on_tape())
        }
    }

    /// To no bytes at all is a release.
    pub fn resize(&mut self, code: CodeAddress, new: Extent) -> Result<(), Halt> {
        let Some(old) = self.mem.region(new.start).map(|region| region.extent) else {
            return Err(self.give_up_on_tape());
        };
        self.tell(code, |mem| {
            let name = mem.region_name(old.start);
            match new.len {
                Size::ZERO => format!("{name} goes back to the system, all {}", old.len),
                len if len > old.len => {
                    let the = if mem.home() == Some(old) { "the " } else { "" };
                    format!("{the}{name} grows by {}, to {len}", len - old.len)
                }
                len => format!("{name} shrinks by {}, to {len}", old.len - len),
            }
        })?;
        let lost = new.end().up_to(old.end());
        let stranded = self
            .heap
            .marks
            .live_within(lost)
            .find(|(_, object)| object.id != self.moving);
        if let Some((at, object)) = stranded
            && let Some(victim) = object.id.and_then(|id| self.books.ledger().get(id))
        {
            self.report(Finding::ReleasedLive(victim), at, code);
        }
        self.heap.marks.forget(lost);
        if self.mem.resize(new) {
            Ok(())
        } else {
            Err(self.give_up_on_tape())
        }
    }

    fn stray(&mut self, code: CodeAddress, kind: AccessKind, extent: Extent) -> Result<(), Halt> {
        let verb = kind.word();
        let what = format!(
            "{} at {}, {}",
            extent.len,
            self.mem.place(extent.start),
            self.whereabouts(extent)
        );
        self.tell(code, |_| format!("it {verb}s {what}"))?;
        let mut why = format!("a {verb} of {what}");
        if self.is_past_the_break(extent) {
            why += ". A course's driver may not notice this, as it maps more than the heap";
        }
        self.report(Finding::OutOfBounds(why), extent.start, code);
        Ok(())
    }

    fn is_past_the_break(&self, extent: Extent) -> bool {
        self.mem.home().is_some_and(|home| {
            home.end()
                .extent(NEAR_THE_END)
                .contains(extent.end() - Size(1))
        })
    }

    /// Where bytes lie that the allocator does not hold.
    pub fn whereabouts(&self, extent: Extent) -> String {
        let mem = &*self.mem;
        if let Some(region) = mem.region_near(extent.start)
            && !region.is_held()
        {
            return format!(
                "in {}, which it has released",
                mem.region_name(extent.start)
            );
        }
        for region in mem.regions().iter().rev() {
            let Extent { start, len } = region.extent;
            let name = mem.region_name(start);
            let name = if mem.home() == Some(region.extent) {
                format!("the {name}")
            } else {
                name
            };
            if extent.start >= start && extent.start <= start + len + NEAR_THE_END.min(len * 2) {
                return format!("past the end of {name}, which has {len}");
            }
            if extent.start < start && start - extent.start <= NEAR_THE_END.min(len) {
                return format!("{} before the start of {name}", start - extent.start);
            }
        }
        "outside the memory that it holds".into()
    }

    pub fn omit(&mut self, loads: u64, stores: u64) -> Result<(), Halt> {
        self.close_step()?;
        self.mem.count_accesses(loads, stores);
        self.calls.clear();
        self.tell(CodeAddress::UNKNOWN, |_| {
            let (reads, writes) = (counted(loads, "more read"), counted(stores, "more write"));
            let what = match (loads, stores) {
                (_, 0) => reads,
                (0, _) => writes,
                _ => format!("{reads} and {writes}"),
            };
            format!("The call makes {what}: too many to keep, so they are only counted")
        })
    }

    fn begin_sweep(&mut self, change: Change, calls: u64) -> Result<(), Halt> {
        self.sweep = change;
        let clause = match change {
            Change::Initial => return Ok(()),
            Change::Omitted => "Here is what those writes came to".into(),
            Change::Unseen if calls <= 1 => "Unseen code, such as a library's, wrote here".into(),
            Change::Unseen => format!("Unseen code wrote here, in one of the last {calls} calls"),
        };
        self.close_step()?;
        let calls = std::mem::take(&mut self.calls);
        let told = self.tell(CodeAddress::UNKNOWN, |_| clause);
        self.calls = calls;
        told
    }
}
