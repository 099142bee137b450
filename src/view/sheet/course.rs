//! The menu of lessons.

use ratatui::text::Span;

use super::rows::{Pick, Sheet};
use crate::lessons::{Lesson, Progress};
use crate::view::pen::BOLD;
use crate::view::theme::Theme;

const TITLE_COLUMNS: usize = 57;

pub struct CourseMenu<'a> {
    pub lessons: &'a [Lesson],
    pub progress: &'a Progress,
    /// The index of the lesson that the cursor starts on.
    pub suggested: usize,
    /// The name of the allocator that practice questions would be about.
    pub allocator: &'a str,
    pub is_in_course: bool,
}

impl CourseMenu<'_> {
    pub fn sheet(&self, window_width: u16, theme: Theme) -> Sheet {
        let mut sheet = Sheet::new("The course", window_width);
        let preface = "Each lesson takes about five minutes, and asks before it shows.";
        sheet.add_row(vec![Span::raw(preface)], None);
        sheet.add_blank();
        for (index, lesson) in self.lessons.iter().enumerate() {
            let spans = vec![
                Span::raw(format!("{:>2}  {:TITLE_COLUMNS$}", index + 1, lesson.title)),
                Span::styled(self.progress.describe(lesson), theme.free()),
            ];
            sheet.add_row(spans, Some(Pick::Lesson(index)));
            if index == self.suggested {
                sheet.start_on_last_pick();
            }
        }
        sheet.add_blank();
        let practice = format!("    Practice questions on {}", self.allocator);
        sheet.add_row(vec![Span::styled(practice, BOLD)], Some(Pick::Practice));
        if self.is_in_course {
            let leave = Span::styled("    Leave the course", BOLD);
            sheet.add_row(vec![leave], Some(Pick::LeaveCourse));
        }
        sheet
    }
}
