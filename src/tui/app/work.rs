//! Long work, done a slice at a time so that the screen stays alive: loading, replaying, searching and comparing.

use std::time::{Duration, Instant};

use super::App;
use super::background::Background;
use crate::analysis::{Score, lineup, score_all};
use crate::engine::{Deadline, Direction, Seek};
use crate::import::MOST_OBJECTS;
use crate::tui::popup::Popup;
use crate::view::bars::Activity;
use crate::view::sheet;
use crate::words::grouped;

pub(super) const FRAME: Duration = Duration::from_millis(33);
/// What a search is for, and what to call the thing sought.
pub(super) enum Search {
    Jump(Direction, String),
    History(String),
}

pub(super) enum Job {
    Seek(Box<Seek>, Search),
    Compare(Background<Vec<Score>>),
}

impl App {
    /// Whether input must wait.
    pub(super) fn is_blocked(&self) -> bool {
        let waits_for_file = self.session.loading.is_some()
            && self.inbox.front().is_some_and(|event| self.edits(event));
        self.job.is_some() || !self.session.has_caught_up() || waits_for_file
    }

    /// What long work is under way, and the share of it that is done.
    pub fn progress(&self) -> Option<Activity> {
        let session = &self.session;
        let share = |done: u32, all: u32| Some(f64::from(done) / f64::from(all.max(1)));
        let (what, share) = match (&self.job, &session.loading) {
            (Some(Job::Seek(seek, _)), _) => ("searching".into(), Some(seek.progress())),
            (Some(Job::Compare(work)), _) => ("comparing".into(), Some(work.monitor.progress())),
            _ if !session.has_caught_up() => (
                format!("going to {}", grouped(session.position)),
                share(session.reached(), session.position),
            ),
            (_, Some(trace)) => ("loading".into(), trace.progress()),
            _ if self.replays_ahead && session.scanned() < session.len() => {
                ("replaying".into(), share(session.scanned(), session.len()))
            }
            _ => return None,
        };
        Some(Activity { what, share })
    }

    /// How long the app can sleep if no input comes; `None` is for ever.
    pub fn patience(&self) -> Option<Duration> {
        let is_elsewhere = matches!(self.job, Some(Job::Compare(_)));
        if !is_elsewhere && (self.progress().is_some() || !self.inbox.is_empty()) {
            return Some(Duration::ZERO);
        }
        let polling =
            (is_elsewhere || self.stopwatch.running.is_some()).then(|| Instant::now() + FRAME);
        let due = [
            self.playing,
            self.stopwatch.due.filter(|_| !is_elsewhere),
            polling,
        ]
        .into_iter()
        .flatten()
        .min();
        due.map(|due| due.saturating_duration_since(Instant::now()))
    }

    /// Handles input and does long work until the deadline, and then gets ready to draw.
    pub fn work(&mut self, deadline: Deadline) {
        self.advance_play();
        loop {
            self.advance_job(deadline);
            if !self.session.has_caught_up() {
                self.session.catch_up(deadline);
                self.is_dirty = true;
            }
            let next = if self.is_blocked() || self.quits {
                None
            } else {
                self.inbox.pop_front()
            };
            let Some(event) = next else { break };
            // A click or a page key needs the picture as it would have been drawn.
            self.repaint();
            self.handle(event);
        }
        self.advance_loading(deadline);
        self.advance_stopwatch();
        self.repaint();
    }

    /// Works until nothing is left to do.
    pub fn finish_work(&mut self) {
        while {
            self.work(Deadline::NEVER);
            !self.quits && (self.progress().is_some() || !self.inbox.is_empty())
        } {
            std::thread::yield_now();
        }
    }

    fn advance_loading(&mut self, deadline: Deadline) {
        let was_empty = self.session.len() == 0;
        match self.session.load(deadline) {
            Ok(None) => {}
            Ok(Some(trace)) => {
                self.warnings.extend(trace.warnings());
                self.warnings
                    .last()
                    .cloned()
                    .into_iter()
                    .for_each(|warning| self.say(warning));
                self.script_changed();
            }
            Err(error) => {
                self.complain(format!("{error}. What came before that line is shown."));
                self.read_error = Some(error);
            }
        }
        self.is_dirty |= was_empty && self.session.len() > 0;
        if self.session.loading.is_none()
            && self.replays_ahead
            && !self.is_blocked()
            && !self.session.scan(deadline)
        {
            self.replays_ahead = false;
            self.complain(format!(
                "The replay stopped at the limit of {} live objects.",
                grouped(MOST_OBJECTS)
            ));
        }
    }

    fn advance_job(&mut self, deadline: Deadline) {
        let session = &mut self.session;
        self.job = match self.job.take() {
            None => return,
            Some(Job::Seek(mut seek, search)) => {
                match seek.advance(
                    &mut session.sides[self.side].timeline,
                    &session.script,
                    deadline,
                ) {
                    false => Some(Job::Seek(seek, search)),
                    true => return self.arrive(search, seek.hits),
                }
            }
            Some(Job::Compare(mut work)) => match work.poll() {
                None => Some(Job::Compare(work)),
                Some(scores) => {
                    self.sheet = scores.map(|scores| {
                        Popup::new(sheet::comparison(
                            self.area.width,
                            self.looks.theme,
                            &scores,
                        ))
                    });
                    None
                }
            },
        };
    }

    pub(super) fn start_comparison(&mut self) -> Result<(), String> {
        if self.session.len() == 0 {
            return Err("There is nothing to compare yet. w adds a workload.".into());
        }
        let (spec, unit, ops) = (
            self.session.spec().clone(),
            self.session.unit,
            self.session.script.ops.clone(),
        );
        self.job = Some(Job::Compare(Background::start(move |monitor| {
            score_all(&lineup(Some(&spec), unit, &ops), &ops, u64::MAX, monitor)
        })));
        Ok(())
    }

    /// Stops whatever holds input up, or else whatever goes on behind it.
    pub(super) fn cancel_work(&mut self) {
        self.inbox.clear();
        self.playing = None;
        if self.job.take().is_some() {
            self.say("Cancelled.");
        } else if !self.session.has_caught_up() {
            // A frame is made from the state before it, so this one needs no replay.
            self.go(self.session.position.min(self.session.reached() + 1));
            self.replays_ahead = false;
            self.say(format!("Stopped at {}.", grouped(self.session.position)));
        } else if self.session.loading.take().is_some() {
            self.say(format!(
                "Loading stopped after {} operations.",
                grouped(self.session.len())
            ));
            self.script_changed();
        } else {
            self.replays_ahead = false;
            self.say("The replay ahead is stopped. Going further takes it up again.");
        }
    }
}
