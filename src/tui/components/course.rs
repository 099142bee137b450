//! Takes a student through lessons, and sets the inspector up as each page wants it.

use std::mem;
use std::path::PathBuf;

use super::effect::{Effect, Handled};
use super::open_lesson::OpenLesson;
use super::shared::Shared;
use super::viewpoint::Viewpoint;
use crate::allocators::{DESIGNS, Spec};
use crate::engine::Deadline;
use crate::lessons::{self, Lesson, Progress, Stage};
use crate::session::{Recorder, SessionDir};
use crate::tui::command::CourseCommand;
use crate::tui::inspection::{Inspection, Keeper};
use crate::tui::refusal::Refusal;
use crate::view::layout::Pane;
use crate::view::panes::Verdict;
use crate::view::picture::Zoom;
use crate::view::sheet::CourseMenu;

const PRACTICE_QUESTIONS: usize = 8;
/// A seed is shown in the title, so it is kept short enough to type.
const PRACTICE_SEEDS: u64 = 1000;

pub struct Course {
    open: Option<OpenLesson>,
    /// What was on screen before the course.
    outside: Option<Inspection>,
    state_dir: Option<PathBuf>,
}

impl Course {
    pub fn new(state_dir: Option<PathBuf>) -> Self {
        Self {
            open: None,
            outside: None,
            state_dir,
        }
    }

    pub fn handle(&mut self, command: CourseCommand, shared: &mut Shared) -> Handled {
        Ok(match command {
            CourseCommand::Menu => self.menu(shared),
            CourseCommand::Start(index) => self.start(lessons::built_in_lesson(index), shared),
            CourseCommand::Practise => self.practise(shared),
            CourseCommand::Leave => self.leave(shared),
            CourseCommand::TurnTo(page) => self.turn_to(page, shared),
            CourseCommand::Finish => self.finish(shared),
            CourseCommand::BeginAnswer(first) => {
                Effect::AskForAnswer(first.map(String::from).unwrap_or_default())
            }
            CourseCommand::Answer(given) => self.answer(given, shared)?,
        })
    }

    pub fn open_lesson(&self) -> Option<&OpenLesson> {
        self.open.as_ref()
    }

    pub fn outside(&self) -> Option<&Inspection> {
        self.outside.as_ref()
    }

    /// What is on screen is no longer what the page is about.
    pub fn note_change(&mut self) {
        if let Some(open) = &mut self.open {
            open.start_exploring();
        }
    }

    pub fn menu(&self, shared: &Shared) -> Effect {
        let (lessons, progress) = (lessons::built_in(), self.progress());
        let menu = CourseMenu {
            lessons: &lessons,
            progress: &progress,
            suggested: self.next_unfinished(&lessons, &progress).unwrap_or(0),
            allocator: shared
                .inspection
                .first_side()
                .design()
                .unwrap_or(DESIGNS[0])
                .name,
            is_in_course: self.open.is_some(),
        };
        Effect::OpenSheet(menu.sheet(shared.window.width(), shared.window.theme()))
    }

    /// Opens a lesson where the student left it.
    pub fn start(&mut self, lesson: Lesson, shared: &mut Shared) -> Effect {
        let page = self.progress().page_to_resume(&lesson);
        self.open = Some(OpenLesson::new(lesson));
        let effect = self.turn_to(page, shared);
        if page > 0 {
            shared
                .status
                .say("This is where you left off. Backspace goes back.");
        }
        effect
    }

    fn progress(&self) -> Progress {
        Progress::load(self.state_dir.as_deref())
    }

    /// Looks from the open lesson to the last, and then from the first.
    fn next_unfinished(&self, lessons: &[Lesson], progress: &Progress) -> Option<usize> {
        let is_open = |lesson: &Lesson| {
            self.open
                .as_ref()
                .is_some_and(|open| open.lesson().name == lesson.name)
        };
        let here = lessons.iter().position(is_open).unwrap_or(0);
        (here..lessons.len())
            .chain(0..here)
            .find(|&index| !progress.is_done(&lessons[index]))
    }

    fn practise(&mut self, shared: &mut Shared) -> Effect {
        let design = shared.inspection.first_side().design();
        let spec = Spec::small(design.unwrap_or(DESIGNS[0]));
        match lessons::practice(&spec, fastrand::u64(..PRACTICE_SEEDS), PRACTICE_QUESTIONS) {
            Ok(lesson) => self.start(lesson, shared),
            Err(error) => {
                shared.status.complain(error.to_string());
                Effect::None
            }
        }
    }

    fn leave(&mut self, shared: &mut Shared) -> Effect {
        self.open = None;
        let Some(outside) = self.outside.take() else {
            return Effect::None;
        };
        shared.inspection = outside;
        shared.viewpoint = Viewpoint::default();
        Effect::InspectionReplaced
    }

    fn turn_to(&mut self, page: usize, shared: &mut Shared) -> Effect {
        let Some(open) = &mut self.open else {
            return Effect::None;
        };
        open.turn_to(page);
        Progress::save(self.state_dir.as_deref(), open.lesson(), page);
        let stage = open.page().stage.clone();
        self.show(stage, shared)
    }

    fn answer(&mut self, given: &str, shared: &mut Shared) -> Handled {
        let Some(open) = &mut self.open else {
            return Ok(Effect::None);
        };
        let Some(question) = &open.page().question else {
            return Ok(Effect::None);
        };
        let verdict = match question.judge(given).map_err(Refusal::NotAnAnswer)? {
            true => Verdict::Right,
            false if given.trim().is_empty() => Verdict::Passed,
            false => Verdict::Wrong,
        };
        let after = question.after.clone();
        open.record(verdict);
        let effect = self.show(after, shared);
        if verdict != Verdict::Right {
            shared.viewpoint.set_focus(Pane::Memory);
            shared
                .status
                .say("[ and ] go back and forth through these steps in the picture.");
        }
        Ok(effect)
    }

    fn finish(&self, shared: &mut Shared) -> Effect {
        if let Some(open) = &self.open {
            let past_the_last = open.lesson().pages.len();
            Progress::save(self.state_dir.as_deref(), open.lesson(), past_the_last);
            shared.status.say(open.score());
        }
        self.menu(shared)
    }

    /// Makes the inspector look as the lesson wants.
    fn show(&mut self, stage: Stage, shared: &mut Shared) -> Effect {
        shared.viewpoint = self.viewpoint_for(&stage);
        let previous = mem::replace(&mut shared.inspection, self.inspection_of(stage));
        if self.outside.is_none() {
            self.outside = Some(previous);
        } else if let Some(farewell) = previous.keeper().farewell() {
            shared.status.say(farewell);
        }
        Effect::InspectionReplaced
    }

    fn viewpoint_for(&self, stage: &Stage) -> Viewpoint {
        let mut viewpoint = Viewpoint::default();
        if let Some(at) = stage.selection {
            viewpoint.select(at);
        }
        if stage.shows_map {
            viewpoint.set_zoom(Zoom::Cells);
        }
        if let Some(pane) = self.open.as_ref().and_then(OpenLesson::spotlight) {
            viewpoint.set_focus(pane);
        }
        viewpoint
    }

    /// What the student tries on a stage is recorded like any session.
    fn inspection_of(&self, stage: Stage) -> Inspection {
        let recorder = Recorder::in_dir(SessionDir(self.state_dir.clone()));
        let keeper = Keeper::new(recorder, Some("the lesson".into()));
        let mut inspection = Inspection::new(stage.allocator, stage.script, keeper);
        if let Some(spec) = stage.beside {
            inspection.set_allocator(1, spec.into());
        }
        inspection.go(stage.position);
        inspection.show_step(stage.step);
        inspection.catch_up(Deadline::NEVER);
        inspection
    }
}
