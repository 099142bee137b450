//! A lesson that is open, and how the student is getting on with it.

use crossterm::event::{KeyCode, KeyEvent};

use crate::lessons::{Lesson, Look, Page, Question};
use crate::tui::command::CourseCommand;
use crate::view::layout::Pane;
use crate::view::panes::{LessonPane, Verdict};
use crate::words::counted;

pub struct OpenLesson {
    lesson: Lesson,
    page: usize,
    /// On the answer that was given on this page.
    verdict: Option<Verdict>,
    /// The student has changed the operations or the allocator.
    is_exploring: bool,
    /// By page: the verdict on the first answer.
    first_verdicts: Vec<Option<Verdict>>,
}

impl OpenLesson {
    pub fn new(lesson: Lesson) -> Self {
        Self {
            first_verdicts: vec![None; lesson.pages.len()],
            lesson,
            page: 0,
            verdict: None,
            is_exploring: false,
        }
    }

    /// What a key means, if it means something of its own in a lesson.
    pub fn command_for(&self, key: KeyEvent) -> Option<CourseCommand<'static>> {
        let is_last_page = self.page + 1 == self.lesson.pages.len();
        let this_page = CourseCommand::TurnTo(self.page);
        Some(match (key.code, self.open_question()) {
            (KeyCode::Enter | KeyCode::Backspace, _) if self.is_exploring => this_page,
            (KeyCode::Backspace, _) if self.verdict.is_some() => this_page,
            (KeyCode::Backspace, _) => CourseCommand::TurnTo(self.page.saturating_sub(1)),
            (KeyCode::Enter, Some(_)) => CourseCommand::BeginAnswer(None),
            (KeyCode::Char(first), Some(question)) if question.can_start_with(first) => {
                CourseCommand::BeginAnswer(Some(first))
            }
            (KeyCode::Enter, None) if is_last_page => CourseCommand::Finish,
            (KeyCode::Enter, None) => CourseCommand::TurnTo(self.page + 1),
            _ => return None,
        })
    }

    pub fn lesson(&self) -> &Lesson {
        &self.lesson
    }

    pub fn page(&self) -> &Page {
        &self.lesson.pages[self.page]
    }

    /// The question, while it waits for an answer.
    fn open_question(&self) -> Option<&Question> {
        if self.verdict.is_some() || self.is_exploring {
            return None;
        }
        self.page().question.as_ref()
    }

    /// The pane that the page points at.
    pub fn spotlight(&self) -> Option<Pane> {
        if self.is_exploring {
            return None;
        }
        Some(match self.page().look? {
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

    pub fn turn_to(&mut self, page: usize) {
        self.page = page;
        self.verdict = None;
        self.is_exploring = false;
    }

    pub fn start_exploring(&mut self) {
        self.is_exploring = true;
    }

    pub fn record(&mut self, verdict: Verdict) {
        self.verdict = Some(verdict);
        self.first_verdicts[self.page].get_or_insert(verdict);
    }

    pub fn score(&self) -> String {
        let verdicts = self.first_verdicts.iter().flatten();
        let all = counted(verdicts.clone().count() as u64, "prediction");
        let right = verdicts
            .filter(|&&verdict| verdict == Verdict::Right)
            .count();
        format!("Lesson finished, with {right} of {all} right.")
    }
}
