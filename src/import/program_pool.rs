//! The operations of a pool inside a whole program.

use std::sync::Arc;

use super::Problem;
use super::life::Life;
use super::sink::Sink;
use super::summary::RecordedPool;
use crate::memory::AccessKind;
use crate::session::{Aside, Op, SiteId};
use crate::tape::{
    Act, Actor, Deed, End, Place, PoolEvent, PoolLedger, PoolReader, PoolRecording, StackFrame,
    call_site,
};
use crate::words::{counted, printable};

/// What an operation is called, with how much that says. The most telling of its events names it.
type Title = (u8, &'static str);

fn title_of(event: &PoolEvent) -> Title {
    match *event {
        PoolEvent::Alloc { old, .. } if !old.is_null() => (5, "realloc"),
        PoolEvent::Alloc { .. } => (5, "alloc"),
        PoolEvent::Free(..) => (5, "free"),
        PoolEvent::Reset(_) => (5, "reset"),
        PoolEvent::Crash { .. } => (5, "crash"),
        PoolEvent::Access(_, kind, _, Actor::Program | Actor::ErringProgram) => match kind {
            AccessKind::Read => (4, "read"),
            AccessKind::Write => (4, "write"),
        },
        PoolEvent::Resize(_, extent) if extent.is_empty() => (3, "release"),
        PoolEvent::Access(.., Actor::Unseen) => (1, "unseen write"),
        PoolEvent::Access(..) | PoolEvent::Watch(..) => (2, "upkeep"),
        _ => (0, "upkeep"),
    }
}

struct PoolOps<'a> {
    recording: &'a PoolRecording,
    sink: &'a mut Sink,
    names: u32,
    /// By place.
    sites: Vec<Option<SiteId>>,
    reused: u64,
}

pub(super) fn read(
    recording: &PoolRecording,
    other_processes: Option<String>,
    sink: &mut Sink,
) -> Result<(), Problem> {
    sink.summary.format = "tape";
    let sites = vec![None; recording.symbols.code.len()];
    let mut ops = PoolOps {
        recording,
        sink,
        names: 0,
        sites,
        reused: 0,
    };
    let (mut reader, mut ledger) = (PoolReader::default(), PoolLedger::default());
    let (mut life, mut set_up_ops, mut acts) = (Life::default(), 0, Vec::new());
    let mut unread = &recording.events[..];
    while let Some(PoolEvent::Process(event)) = reader.next_in_operation(&mut unread) {
        life.note(event);
    }
    while reader.begin_operation(&mut unread) {
        ledger.take(&PoolEvent::Operation, reader.thread);
        let (mut title, mut site) = ((0, "upkeep"), None);
        while let Some(event) = reader.next_in_operation(&mut unread) {
            title = title.max(title_of(&event));
            acts.extend(ledger.take(&event, reader.thread));
            match event {
                PoolEvent::Alloc { place, .. } => site = ops.site_of(place),
                PoolEvent::Process(event) => life.note(event),
                PoolEvent::KeptPart => set_up_ops = ledger.ops,
                _ => {}
            }
        }
        ops.push(title.1, &mut acts, site)?;
    }
    let PoolOps { names, reused, .. } = ops;
    sink.summary.pool = Some(RecordedPool {
        delay_frees: recording.settings.delay_frees,
        set_up_ops,
        dropped: recording.dropped,
    });
    other_processes
        .into_iter()
        .for_each(|others| sink.warn_of_file(others));
    match recording.damaged_at {
        Some(at) => sink.warn_of_damage(at),
        None if !unread.is_empty() => sink.warn_of_file("makes no sense after its last operation"),
        None if names == 0 => sink.warn_of_file("the pool handed out no object in this run"),
        None => {}
    }
    if reused > 0 {
        sink.warn_of_file(format!(
            "the bytes of {} were handed out again with no free or reset seen; if the pool has \
             one, name it with --free or --reset. If its objects are smaller than --unit says, \
             the faults below are false: give --unit the member that holds each pool's size",
            counted(reused, "live object")
        ));
    }
    warn_of_excused(&recording.excused, sink);
    life.finish(&recording.stream, recording.ending, sink);
    Ok(())
}

fn warn_of_excused(functions: &[String], sink: &mut Sink) {
    const MOST_NAMED: usize = 5;
    if functions.is_empty() {
        return;
    }
    let (named, rest) = functions.split_at(functions.len().min(MOST_NAMED));
    let mut names = printable(&named.join(", ")).into_owned();
    if !rest.is_empty() {
        names += &format!(" and {} more", rest.len());
    }
    sink.warn_of_file(format!(
        "{names} touched bytes that no live object held, unchecked for being in the pool's source \
         file. Name what belongs to the pool with --inside, or check the rest with --strict"
    ));
}

impl PoolOps<'_> {
    #[inline]
    fn site_of(&mut self, place: Place) -> Option<SiteId> {
        let known = self.sites.get_mut(place.0 as usize)?;
        let symbols = &self.recording.symbols;
        if known.is_none() && !symbols.lines_of(place.code()).is_empty() {
            let mut stack = Vec::new();
            for line in symbols.lines_of(place.code()) {
                let place = (&*symbols.files[line.file].name, line.line.into());
                stack.push(StackFrame::named(&line.function, Some(place), false));
            }
            *known = Some(self.sink.site(&call_site(stack.iter())));
        }
        *known
    }

    /// Leaves `acts` empty.
    #[inline]
    fn push(
        &mut self,
        keyword: &'static str,
        acts: &mut Vec<Act>,
        site: Option<SiteId>,
    ) -> Result<(), Problem> {
        for act in acts.iter() {
            match act.deed {
                Some(Deed::Alloc(name, _)) if name == self.names => {
                    self.sink.numbered_name()?;
                    self.names += 1;
                }
                Some(Deed::End(_, End::Reuse)) => self.reused += 1,
                _ => {}
            }
        }
        if let [
            Act {
                deed: Some(deed),
                misuse: None,
            },
        ] = acts[..]
            && let Some(op) = Op::of_deed(deed).filter(|op| op.deed() == Some(deed))
        {
            acts.clear();
            return self.sink.push(op, 0, site);
        }
        let acts = std::mem::take(acts);
        if self.sink.settings.plays_pool() {
            return self
                .sink
                .push(Op::Aside(Arc::new(Aside { keyword, acts })), 0, site);
        }
        for op in acts.iter().filter_map(|act| Op::of_deed(act.deed?)) {
            let site = site.filter(|_| !matches!(op, Op::Free { .. }));
            self.sink.push(op, 0, site)?;
        }
        Ok(())
    }
}
