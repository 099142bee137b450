//! A recorded process's threads, its time and its end.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::sink::Sink;
use super::summary::RecordedProcess;
use crate::tape::{CallEvent, Ending, Fate, Stream};
use crate::words::printable;

#[derive(Default)]
pub(super) struct Life {
    threads: FxHashSet<u64>,
    /// The first and the latest, in milliseconds.
    times: Option<(u64, u64)>,
    exit: Option<u8>,
    is_bypassed: bool,
}

impl Life {
    pub fn note(&mut self, event: CallEvent) {
        match event {
            CallEvent::Thread(thread) => _ = self.threads.insert(thread),
            CallEvent::Time(now) => self.times.get_or_insert((now, now)).1 = now,
            CallEvent::Exit(status) => self.exit = Some(status as u8),
            CallEvent::Bypassed => self.is_bypassed = true,
            _ => {}
        }
    }

    /// `ending` is known only for the command's own process.
    pub fn finish(self, stream: &Stream, ending: Option<Ending>, sink: &mut Sink) {
        let name = printable(&stream.name).into_owned();
        let fate = ending
            .map(|ending| ending.fate)
            .or(self.exit.map(Fate::Exited));
        let how = match fate {
            Some(fate @ Fate::Exited(_)) if self.exit.is_none() => {
                format!("{fate}, by _exit or after an exec")
            }
            Some(fate) => fate.to_string(),
            None => "did not call exit".into(),
        };
        if self.exit.is_none() && fate.is_some() {
            sink.warn_of_file(format!(
                "{name} {how}, so what is live at the end need not be a leak"
            ));
        }
        if self.is_bypassed {
            sink.warn_of_file(format!(
                "{name} has a malloc of its own, whose calls are not here; add --with valgrind"
            ));
        } else if stream.is_shell() {
            sink.warn_of_file(format!(
                "these are the calls of {name}. A program that it starts is not recorded if it is \
                 statically linked, has a malloc of its own, or is given an empty environment"
            ));
        }
        let by_calls = self
            .times
            .map(|(first, last)| Duration::from_millis(last.saturating_sub(first)));
        sink.summary.duration = ending
            .map(|it| Duration::from_micros(it.microseconds))
            .or(by_calls);
        sink.summary.process = Some(RecordedProcess {
            pid: stream.pid,
            name,
            threads: self.threads.len().max(1) as u64,
            ending: how,
        });
    }
}
