//! The Lesson pane: a page's text and its question, or the verdict on the student's answer.

use ratatui::style::Style;

use super::panel::Panel;
use crate::lessons::{Lesson, Question};
use crate::view::layout::PANE_MARGIN;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::wrap;

/// Longer lines are hard to read.
const LONGEST_LINE: usize = 110;
/// A short page is padded, so that the panes above it seldom move. A wide window can spare more.
const LEAST_LINES: usize = 4;
const LEAST_LINES_WHEN_WIDE: usize = 5;
const WIDE_ABOVE_COLUMNS: u16 = 100;
const MOST_LINES: usize = 40;
/// How many lines of an operation's steps a wrong answer is met with on the page itself.
const STEPS_TOLD: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Right,
    Wrong,
    /// The student gave no answer, and asked to be shown.
    Passed,
}

pub struct LessonPane<'a> {
    pub lesson: &'a Lesson,
    pub page: usize,
    pub verdict: Option<Verdict>,
    /// The student has changed the operations or the allocator.
    pub is_exploring: bool,
}

impl LessonPane<'_> {
    /// The rows that the pane needs in a window this wide, with its border.
    pub fn rows(&self, window_width: u16) -> u16 {
        let border_rows = 2 * PANE_MARGIN.vertical;
        if self.is_exploring {
            return 1 + border_rows;
        }
        let inner_width = window_width.saturating_sub(2 * PANE_MARGIN.horizontal);
        let columns = usize::from(inner_width).min(LONGEST_LINE);
        let lines: usize = self
            .paragraphs()
            .iter()
            .map(|text| wrap(text, columns).len())
            .sum();
        let least = if window_width > WIDE_ABOVE_COLUMNS {
            LEAST_LINES_WHEN_WIDE
        } else {
            LEAST_LINES
        };
        lines.clamp(least, MOST_LINES) as u16 + border_rows
    }

    pub fn draw(&self, panel: &mut Panel) {
        let theme = panel.theme;
        let place = format!("{} of {}", self.page + 1, self.lesson.pages.len());
        panel.border(&self.lesson.title, &place);
        if self.is_exploring {
            panel
                .pen()
                .plain("You are experimenting. Enter goes back to the lesson.");
            return;
        }
        let keys = match (&self.lesson.pages[self.page].question, self.verdict) {
            (Some(question), None) => format!("Enter, then {}", question.hint()),
            _ => "Enter goes on · Backspace back · other keys experiment".into(),
        };
        panel.footnote(&keys, theme.accent());
        let mut pen = panel.pen();
        let mut pen = pen.part(0, 0, LONGEST_LINE, usize::MAX);
        for (index, text) in self.paragraphs().iter().enumerate() {
            pen.paragraph(text, self.style_of(index == 0, theme));
        }
    }

    /// The page and then its task, or the verdict and then its reasons.
    pub fn paragraphs(&self) -> Vec<String> {
        let page = &self.lesson.pages[self.page];
        match (&page.question, self.verdict) {
            (None, _) => vec![page.text.clone()],
            (Some(question), None) => {
                vec![
                    page.text.clone(),
                    format!("Next comes: {}", question.operation),
                ]
            }
            (Some(question), Some(verdict)) => verdict_paragraphs(question, verdict),
        }
    }

    fn style_of(&self, is_first_paragraph: bool, theme: Theme) -> Style {
        match self.verdict {
            Some(Verdict::Right) if is_first_paragraph => theme.free().bold(),
            Some(Verdict::Wrong | Verdict::Passed) if is_first_paragraph => theme.write(),
            None if !is_first_paragraph => BOLD,
            _ => PLAIN,
        }
    }
}

fn verdict_paragraphs(question: &Question, verdict: Verdict) -> Vec<String> {
    let answer = &question.answer;
    let mut paragraphs = vec![match verdict {
        Verdict::Right => format!("✓ Right: {answer}."),
        Verdict::Wrong => format!("✗ Not so. The answer is {answer}. Here is why:"),
        Verdict::Passed => format!("The answer is {answer}. Here is why:"),
    }];
    if verdict != Verdict::Right {
        paragraphs.extend(numbered_steps(&question.steps));
    }
    if !question.afterword.is_empty() {
        paragraphs.push(question.afterword.clone());
    }
    paragraphs
}

/// Of many steps, the first few and the last, with a line between that counts the rest.
fn numbered_steps(steps: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = (1..)
        .zip(steps)
        .map(|(number, step)| format!("{number}. {step}"))
        .collect();
    if lines.len() > STEPS_TOLD {
        let skipped = STEPS_TOLD - 2..lines.len() - 1;
        let gap = format!("… {} more, which [ and ] show …", skipped.len());
        lines.splice(skipped, [gap]);
    }
    lines
}
