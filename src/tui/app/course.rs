//! Takes a student through a lesson.

use crossterm::event::{KeyCode, KeyEvent};

use super::App;
use crate::allocators::Spec;
use crate::engine::Deadline;
use crate::lessons::{self, Lesson, Look, Page, Progress, Stage};
use crate::session::{Recorder, SessionDir};
use crate::tui::popup::Popup;
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::session::{Keeper, Session};
use crate::view::layout::Pane;
use crate::view::panes::{LessonPane, Verdict};
use crate::view::picture::Zoom;
use crate::view::sheet::CourseMenu;
use crate::words::counted;

pub struct Course {
    pub lesson: Lesson,
    pub page: usize,
    /// What the student answered on this page, and whether it was right.
    pub verdict: Option<Verdict>,
    /// The student has changed the operations or the allocator.
    pub is_exploring: bool,
    /// The session that was open before the course.
    pub(super) outside: Option<Session>,
    /// By page: whether the first answer was right.
    marks: Vec<Option<bool>>,
}

impl Course {
    pub fn current(&self) -> &Page {
        &self.lesson.pages[self.page]
    }

    pub fn awaits_answer(&self) -> bool {
        self.current().question.is_some() && self.verdict.is_none() && !self.is_exploring
    }

    pub fn spotlight(&self) -> Option<Pane> {
        self.current()
            .look
            .filter(|_| !self.is_exploring)
            .map(|look| match look {
                Look::Memory => Pane::Memory,
                Look::Steps => Pane::Steps,
                Look::Bytes => Pane::Bytes,
                Look::Counters => Pane::Counters,
                Look::Operations => Pane::Operations,
            })
    }

    pub fn pane(&self) -> LessonPane<'_> {
        LessonPane {
            lesson: &self.lesson,
            page: self.page,
            verdict: self.verdict,
            is_exploring: self.is_exploring,
        }
    }
}

impl App {
    fn progress_file(&self) -> Progress {
        Progress::load(self.state_dir.as_deref())
    }

    pub fn open_course_menu(&mut self) {
        let (progress, lessons) = (self.progress_file(), lessons::built_in());
        let current = self.course.as_ref().and_then(|course| {
            lessons
                .iter()
                .position(|lesson| lesson.name == course.lesson.name)
        });
        let mut onward = (0..lessons.len())
            .cycle()
            .skip(current.unwrap_or(0))
            .take(lessons.len());
        let menu = CourseMenu {
            lessons: &lessons,
            progress: &progress,
            suggested: onward
                .find(|&index| !progress.is_done(&lessons[index]))
                .unwrap_or(0),
            allocator: self.session.spec().design().name,
            is_in_course: self.course.is_some(),
        };
        self.sheet = Some(Popup::new(menu.sheet(self.area.width, self.looks.theme)));
    }

    pub(super) fn start_built_in_lesson(&mut self, index: usize) {
        self.start_lesson(lessons::built_in().swap_remove(index));
    }

    pub(super) fn start_practice(&mut self) {
        match lessons::practice(
            &Spec::small(self.session.spec().design()),
            fastrand::u64(..1000),
            8,
        ) {
            Ok(lesson) => self.start_lesson(lesson),
            Err(error) => self.complain(error.to_string()),
        }
    }

    /// Opens a lesson where the student left it.
    pub fn start_lesson(&mut self, lesson: Lesson) {
        let page = self.progress_file().page_to_resume(&lesson);
        let outside = self.course.take().and_then(|course| course.outside);
        let marks = vec![None; lesson.pages.len()];
        self.course = Some(Course {
            lesson,
            page,
            verdict: None,
            is_exploring: false,
            outside,
            marks,
        });
        self.turn_to(page);
        if page > 0 {
            self.say("This is where you left off. Backspace goes back.");
        }
    }

    pub(super) fn leave_course(&mut self) {
        if let Some(outside) = self.course.take().and_then(|course| course.outside) {
            self.replace_session(outside);
        }
    }

    fn replace_session(&mut self, session: Session) -> Session {
        (
            self.selection,
            self.side,
            self.size,
            self.playing,
            self.focus,
            self.zoom,
        ) = (None, 0, None, None, Pane::Memory, Zoom::Objects);
        (self.is_dirty, self.replays_ahead) = (true, true);
        self.forget_watch();
        self.stopwatch.restart();
        std::mem::replace(&mut self.session, session)
    }

    pub fn turn_to(&mut self, page: usize) {
        let Some(course) = &mut self.course else {
            return;
        };
        (course.page, course.verdict, course.is_exploring) = (page, None, false);
        let stage = course.current().stage.clone();
        Progress::save(self.state_dir.as_deref(), &course.lesson, page);
        self.show(stage);
    }

    /// Makes the inspector look as the lesson wants. What the student tries there is recorded like any session.
    fn show(&mut self, stage: Stage) {
        let keeper = Keeper::new(
            Recorder::in_dir(SessionDir(self.state_dir.clone())),
            Some("the lesson".into()),
        );
        let mut session = Session::new(stage.spec, stage.script, keeper);
        stage
            .beside
            .into_iter()
            .for_each(|spec| session.set_allocator(1, spec));
        (session.position, session.step) = (stage.position, stage.step);
        session.catch_up(Deadline::NEVER);
        let previous = self.replace_session(session);
        if let Some(at) = stage.selection {
            self.select(at);
        }
        self.zoom = if stage.shows_map {
            Zoom::Cells
        } else {
            Zoom::Objects
        };
        let Some(course) = &mut self.course else {
            return;
        };
        self.focus = course.spotlight().unwrap_or(Pane::Memory);
        if course.outside.is_none() {
            course.outside = Some(previous);
        } else if let Some(farewell) = previous.keeper.farewell() {
            self.say(farewell);
        }
    }

    /// Takes the keys that mean something of their own in a lesson, and says whether this was one.
    pub(super) fn press_in_lesson(&mut self, key: KeyEvent) -> bool {
        let Some(course) = &self.course else {
            return false;
        };
        let (page, question) = (
            course.page,
            course
                .current()
                .question
                .as_ref()
                .filter(|_| course.awaits_answer()),
        );
        match (key.code, question) {
            (KeyCode::Enter | KeyCode::Backspace, _) if course.is_exploring => self.turn_to(page),
            (KeyCode::Backspace, _) => {
                self.turn_to(page.saturating_sub(usize::from(course.verdict.is_none())))
            }
            (KeyCode::Enter, Some(_)) => self.prompt = Some(Prompt::new(Purpose::Answer, "")),
            (KeyCode::Char(first), Some(question)) if question.can_start_with(first) => {
                self.prompt = Some(Prompt::new(Purpose::Answer, &first.to_string()));
            }
            (KeyCode::Enter, None) if page + 1 < course.lesson.pages.len() => {
                self.turn_to(page + 1)
            }
            (KeyCode::Enter, None) => self.finish_lesson(),
            _ => return false,
        }
        true
    }

    pub(super) fn answer(&mut self, given: &str) -> Result<(), String> {
        let Some(course) = &mut self.course else {
            return Ok(());
        };
        let Some(question) = course.lesson.pages[course.page].question.as_ref() else {
            return Ok(());
        };
        let (is_right, after) = (question.judge(given)?, question.after.clone());
        course.verdict = Some(match is_right {
            true => Verdict::Right,
            false if given.trim().is_empty() => Verdict::Passed,
            false => Verdict::Wrong,
        });
        course.marks[course.page].get_or_insert(is_right);
        self.show(after);
        if !is_right {
            self.focus = Pane::Memory;
            self.say("[ and ] go back and forth through these steps in the picture.");
        }
        Ok(())
    }

    fn finish_lesson(&mut self) {
        let Some(course) = &self.course else { return };
        Progress::save(
            self.state_dir.as_deref(),
            &course.lesson,
            course.lesson.pages.len(),
        );
        let marks = || course.marks.iter().flatten();
        let score = format!(
            "Lesson finished, with {} of {} right.",
            marks().filter(|right| **right).count(),
            counted(marks().count() as u64, "prediction")
        );
        self.open_course_menu();
        self.say(score);
    }
}
