//! Times the current workload on native memory, once it has stopped changing.

use std::mem;
use std::time::{Duration, Instant};

use super::background::Background;
use crate::bench::{ScriptTiming, time_script};
use crate::tui::inspection::Inspection;

/// How long the operations must stay the same before they are timed.
const QUIET: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Stopwatch {
    phase: Phase,
}

#[derive(Default)]
enum Phase {
    #[default]
    Off,
    WaitingUntil(Instant),
    Running(Background<Option<ScriptTiming>>),
    /// Some workloads cannot be timed.
    Done(Option<ScriptTiming>),
}

impl Stopwatch {
    pub fn turn_on(&mut self) {
        self.phase = Phase::WaitingUntil(Instant::now() + QUIET);
    }

    /// Forgets the timing of a workload that has changed.
    pub fn restart(&mut self) {
        if !matches!(self.phase, Phase::Off) {
            self.turn_on();
        }
    }

    pub fn timing(&self) -> Option<&ScriptTiming> {
        match &self.phase {
            Phase::Done(timing) => timing.as_ref(),
            _ => None,
        }
    }

    /// When `advance` next has something to do.
    pub fn due(&self) -> Option<Instant> {
        match &self.phase {
            Phase::WaitingUntil(start) => Some(*start),
            Phase::Running(work) => Some(work.next_poll()),
            Phase::Off | Phase::Done(_) => None,
        }
    }

    /// Other work would spoil the timing, so it starts only when the inspector `is_idle`.
    pub fn advance(&mut self, inspection: &Inspection, is_idle: bool) {
        self.phase = match mem::take(&mut self.phase) {
            Phase::WaitingUntil(start) if is_idle && Instant::now() >= start => {
                // The user's own code runs with a hook at every access, so its time means nothing.
                let spec = inspection.first_side().allocator().spec().cloned();
                let ops = inspection.script().ops.clone();
                Phase::Running(Background::start(move |monitor| {
                    time_script(&spec?, &ops, monitor)
                }))
            }
            Phase::Running(work) if work.is_finished() => Phase::Done(work.join().flatten()),
            unchanged => unchanged,
        };
    }
}
