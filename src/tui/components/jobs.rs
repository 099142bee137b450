//! Long work, done a slice at a time so that the screen stays alive: loading, replaying, searching
//! and comparing.

use std::time::Instant;

use super::background::Background;
use super::effect::{Effect, Errand, Handled};
use super::shared::Shared;
use crate::analysis::{Limits, Profile, Score, lineup_beside, score_all};
use crate::engine::Deadline;
use crate::import::{MOST_OBJECTS, ReadError};
use crate::tui::inspection::Inspection;
use crate::tui::refusal::Refusal;
use crate::view::bars::Activity;
use crate::view::sheet;
use crate::words::grouped;

/// Work that the user asked for, and that later keys wait behind.
enum Job {
    Seek(Box<Errand>),
    Compare(Background<Vec<Score>>),
}

#[derive(Default)]
pub struct Jobs {
    job: Option<Job>,
    /// Until it is stopped, spare time goes to replaying what lies past the position.
    replay_is_stopped: bool,
    /// What reading the file gave rise to. It is said again after the screen closes.
    warnings: Vec<String>,
    read_error: Option<ReadError>,
}

impl Jobs {
    pub fn start_seek(&mut self, errand: Box<Errand>) {
        self.job = Some(Job::Seek(errand));
    }

    pub fn start_comparison(&mut self, inspection: &Inspection) -> Handled {
        if inspection.end() == 0 {
            return Err(Refusal::NothingToCompare);
        }
        let in_use = inspection.first_side().allocator().clone();
        let unit = inspection.unit();
        let ops = inspection.script().ops.clone();
        self.job = Some(Job::Compare(Background::start(move |monitor| {
            score_all(
                &lineup_beside(Some(&in_use), unit, &Profile::of(&ops, unit)),
                &ops,
                Limits::NONE,
                monitor,
            )
        })));
        Ok(Effect::None)
    }

    pub fn resume_replay(&mut self) {
        self.replay_is_stopped = false;
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn take_read_error(&mut self) -> Option<ReadError> {
        self.read_error.take()
    }

    /// Whether a job or a jump holds input up.
    pub fn is_busy(&self, inspection: &Inspection) -> bool {
        self.job.is_some() || !inspection.has_caught_up()
    }

    /// When to look in on the job, if it is on another thread.
    pub fn next_poll(&self) -> Option<Instant> {
        match &self.job {
            Some(Job::Compare(work)) => Some(work.next_poll()),
            Some(Job::Seek(_)) | None => None,
        }
    }

    /// The most pressing work that is under way.
    pub fn activity(&self, inspection: &Inspection) -> Option<Activity> {
        let doing = |what: &str, share| {
            Some(Activity {
                what: what.into(),
                share,
            })
        };
        let share = |done: u32, all: u32| Some(f64::from(done) / f64::from(all.max(1)));
        if let Some(job) = &self.job {
            match job {
                Job::Seek(errand) => doing("searching", Some(errand.seek.progress())),
                Job::Compare(work) => doing("comparing", Some(work.share_done())),
            }
        } else if inspection.follows_program() {
            None
        } else if !inspection.has_caught_up() {
            let target = inspection.position();
            doing(
                &format!("going to {}", grouped(target)),
                share(inspection.reached(), target),
            )
        } else if let Some(trace) = inspection.loading() {
            if trace.is_live {
                None
            } else {
                doing("loading", trace.progress())
            }
        } else if !self.replay_is_stopped && inspection.scanned() < inspection.end() {
            doing("replaying", share(inspection.scanned(), inspection.end()))
        } else {
            None
        }
    }

    pub fn advance_job(&mut self, shared: &mut Shared, deadline: Deadline) -> Effect {
        match self.job.take() {
            Some(Job::Seek(mut errand)) => {
                let side = shared.viewpoint.side();
                if shared
                    .inspection
                    .advance_seek(&mut errand.seek, side, deadline)
                {
                    return Effect::SeekEnded(errand);
                }
                self.job = Some(Job::Seek(errand));
            }
            Some(Job::Compare(work)) if work.is_finished() => {
                if let Some(scores) = work.join() {
                    let (width, theme) = (shared.window.width(), shared.window.theme());
                    return Effect::OpenSheet(sheet::comparison(width, theme, &scores));
                }
            }
            unfinished => self.job = unfinished,
        }
        Effect::None
    }

    pub fn advance_loading(&mut self, shared: &mut Shared, deadline: Deadline) -> Effect {
        let was_empty = shared.inspection.end() == 0;
        let outcome = shared.inspection.load(deadline);
        if was_empty && shared.inspection.end() > 0 {
            shared.window.mark_stale();
        }
        match outcome {
            Ok(None) => Effect::None,
            Ok(Some(trace)) => {
                self.warnings.extend(trace.warnings());
                if let Some(warning) = self.warnings.last() {
                    shared.status.say(warning);
                }
                Effect::ScriptChanged
            }
            Err(error) => {
                shared
                    .status
                    .complain(format!("{error}. What came before that line is shown."));
                self.read_error = Some(error);
                Effect::None
            }
        }
    }

    pub fn advance_replay(&mut self, shared: &mut Shared, deadline: Deadline) {
        let inspection = &mut shared.inspection;
        if self.replay_is_stopped || inspection.loading().is_some() || self.is_busy(inspection) {
            return;
        }
        if !inspection.scan(deadline) {
            self.replay_is_stopped = true;
            let limit = grouped(MOST_OBJECTS);
            shared.status.complain(format!(
                "The replay stopped at the limit of {limit} live objects."
            ));
        }
    }

    /// Stops the work that `activity` names.
    pub fn cancel(&mut self, shared: &mut Shared) -> Effect {
        let inspection = &mut shared.inspection;
        if self.job.is_some() {
            self.job = None;
            shared.status.say("Cancelled.");
        } else if !inspection.has_caught_up() {
            // A frame is made from the state before it, so this one needs no replay.
            let nearest = inspection.position().min(inspection.reached() + 1);
            shared.go(nearest);
            self.replay_is_stopped = true;
            shared
                .status
                .say(format!("Stopped at {}.", grouped(nearest)));
        } else if inspection.loading().is_some() {
            inspection.stop_loading();
            let loaded = grouped(inspection.end());
            shared
                .status
                .say(format!("Loading stopped after {loaded} operations."));
            return Effect::ScriptChanged;
        } else {
            self.replay_is_stopped = true;
            shared
                .status
                .say("The replay ahead is stopped. Going further takes it up again.");
        }
        Effect::None
    }
}
