//! Takes a student through a lesson.

use crossterm::event::{KeyCode, KeyEvent};

use super::App;
use crate::allocators::Spec;
use crate::engine::Deadline;
use crate::lessons::{self, Lesson, Look, Page, Progress, Stage};
use crate::session::{Recorder, SessionDir};
use crate::tui::layout::Pane;
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::session::{Keeper, Session};
use crate::tui::sheet::{Choice, Sheet};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::picture::Zoom;
use crate::words::{counted, printable, wrap};

/// How many of an operation's steps a wrong answer is met with on the page itself.
const STEPS_TOLD: usize = 5;

pub struct Course {
    pub lesson: Lesson,
    pub page: usize,
    /// What the student answered on this page, and whether it was right.
    pub verdict: Option<(String, bool)>,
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

    /// The panel's paragraphs. The first of an answered question is the verdict.
    pub fn paragraphs(&self) -> Vec<String> {
        let page = self.current();
        let (Some(question), Some((given, is_right))) = (&page.question, &self.verdict) else {
            let task = page
                .question
                .as_ref()
                .map(|question| format!("Next comes: {}", question.operation));
            return [page.text.clone()].into_iter().chain(task).collect();
        };
        let verdict = match (is_right, given.is_empty()) {
            (true, _) => format!("✓ Right: {}.", question.answer),
            (false, true) => format!("The answer is {}. Here is why:", question.answer),
            (false, false) => format!("✗ Not so. The answer is {}. Here is why:", question.answer),
        };
        let mut steps: Vec<String> = (1..)
            .zip(&question.steps)
            .filter(|_| !is_right)
            .map(|(number, step)| format!("{number}. {step}"))
            .collect();
        if steps.len() > STEPS_TOLD {
            let skipped = STEPS_TOLD - 2..steps.len() - 1;
            steps.splice(
                skipped.clone(),
                [format!("… {} more, which [ and ] show …", skipped.len())],
            );
        }
        [verdict]
            .into_iter()
            .chain(steps)
            .chain([question.afterword.clone()])
            .filter(|text| !text.is_empty())
            .collect()
    }

    /// The rows that the panel needs in a window this wide.
    pub fn rows(&self, width: u16) -> u16 {
        let columns = usize::from(width).saturating_sub(4).min(Self::LONGEST_LINE);
        let lines: usize = self
            .paragraphs()
            .iter()
            .map(|text| wrap(text, columns).len())
            .sum();
        if self.is_exploring {
            3
        } else {
            lines.clamp(if width > 100 { 5 } else { 4 }, 40) as u16 + 2
        }
    }

    pub const LONGEST_LINE: usize = 110;
}

impl App {
    fn progress_file(&self) -> Progress {
        Progress::load(self.state_dir.as_deref())
    }

    pub fn open_course_menu(&mut self) {
        let (progress, lessons) = (self.progress_file(), lessons::built_in());
        let mut sheet = Sheet::new("The course", self.area.width);
        sheet.row(
            [(
                "Each lesson takes about five minutes, and asks before it shows.".into(),
                PLAIN,
            )],
            None,
        );
        sheet.text("", PLAIN);
        for (index, lesson) in lessons.iter().enumerate() {
            let spans = [
                (format!("{:>2}  {:57}", index + 1, lesson.title), PLAIN),
                (progress.describe(lesson), self.looks.theme.free()),
            ];
            sheet.row(spans, Some(Choice::Lesson(index)));
        }
        let current = self.course.as_ref().and_then(|course| {
            lessons
                .iter()
                .position(|lesson| lesson.name == course.lesson.name)
        });
        let mut onward = (0..lessons.len())
            .cycle()
            .skip(current.unwrap_or(0))
            .take(lessons.len());
        sheet.cursor += onward
            .find(|&index| !progress.is_done(&lessons[index]))
            .unwrap_or(0);
        sheet.text("", PLAIN);
        sheet.row(
            [(
                format!(
                    "    Practice questions on {}",
                    self.session.spec().design().name
                ),
                BOLD,
            )],
            Some(Choice::Practice),
        );
        if self.course.is_some() {
            sheet.row(
                [("    Leave the course".into(), BOLD)],
                Some(Choice::LeaveCourse),
            );
        }
        self.sheet = Some(sheet);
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
        course.verdict = Some((printable(given.trim()).into_owned(), is_right));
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
