//! The lesson's panel.

use super::Frame;
use crate::tui::app::Course;
use crate::view::pen::{BOLD, PLAIN};

pub(super) fn draw(frame: &mut Frame) {
    let Some(course) = &frame.app.course else {
        return;
    };
    let theme = frame.app.looks.theme;
    frame.border(
        &course.lesson.title,
        &format!("{} of {}", course.page + 1, course.lesson.pages.len()),
    );
    if course.is_exploring {
        frame
            .pen()
            .plain("You are experimenting. Enter goes back to the lesson.");
        return;
    }
    let keys = match &course.current().question {
        Some(question) if course.awaits_answer() => format!("Enter, then {}", question.hint()),
        _ => "Enter goes on · Backspace back · other keys experiment".into(),
    };
    frame.footnote(&keys, theme.accent());
    let mut pen = frame.pen();
    let mut pen = pen.part(0, 0, Course::LONGEST_LINE, usize::MAX);
    for (index, text) in course.paragraphs().iter().enumerate() {
        let style = match (index, &course.verdict) {
            (0, Some((_, true))) => theme.free().bold(),
            (0, Some((_, false))) => theme.write(),
            (1, None) => BOLD,
            _ => PLAIN,
        };
        pen.paragraph(text, style);
    }
}
