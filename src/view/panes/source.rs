//! The user's source around the current line, and the calls that led there.

use ratatui::style::Style;

use super::panel::Panel;
use crate::memory::{Narration, StepRecord};
use crate::view::highlight::{Highlighter, Token};
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::theme::Theme;
use crate::words::{Language, width};

pub struct SourceListing<'a> {
    pub current: &'a Narration,
    pub done: &'a [StepRecord],
    pub language: Language,
    pub theme: Theme,
}

impl SourceListing<'_> {
    /// Lines that the operation has run are dotted, and the current one is marked.
    pub fn draw(&self, pen: &mut Pen) {
        let (lines, current) = (&self.current.listing.lines, self.current.line);
        if current >= lines.len() {
            pen.put("The source of this line is not at hand.", self.theme.free());
            return;
        }
        let rows = pen.rows_left();
        let first = current
            .saturating_sub(rows / 2)
            .min(lines.len().saturating_sub(rows));
        let shown = &lines[first..lines.len().min(first + rows)];
        let digits = (first + shown.len()).to_string().len();
        let indent = shared_indent(shown);
        let mut highlighter = Highlighter::after(&lines[..first], self.language);
        for (index, line) in (first..).zip(shown) {
            let number = format!("{:>digits$} ", index + 1);
            let runs = highlighter.runs(line.get(indent..).unwrap_or_default());
            if index == current {
                let text: String = runs.iter().map(|(_, text)| *text).collect();
                let row = format!("▸ {number} {text}");
                let padding = " ".repeat(pen.width().saturating_sub(width(&row)));
                pen.put(row + &padding, self.theme.selected());
            } else {
                let marker = if self.has_run(index) { "· " } else { "  " };
                pen.put(marker, self.theme.accent().bold())
                    .put(number, self.theme.faint())
                    .plain(" ");
                for (token, text) in runs {
                    pen.put(text, self.style_of(token));
                }
            }
            pen.newline();
        }
    }

    /// On the bottom border: the function, and its callers as far as there is room.
    pub fn draw_calls(&self, panel: &mut Panel) {
        let Some((here, callers)) = self.current.calls.split_first() else {
            return;
        };
        let mut pen = panel.bottom_edge();
        pen.plain(format!(" {}:{} ", here.file.title, here.line))
            .put(&here.function, BOLD)
            .plain(" ");
        for caller in callers {
            let call = format!("{}:{} ", caller.function, caller.line);
            if pen.columns_left() < width(&call) + width("← ← … ") {
                pen.put("← ", self.theme.accent()).plain("… ");
                break;
            }
            pen.put("← ", self.theme.accent()).plain(call);
        }
    }

    fn has_run(&self, line: usize) -> bool {
        let title = &self.current.listing.title;
        self.done.iter().any(|step| {
            let calls = &step.narration.calls;
            calls
                .iter()
                .any(|place| place.line as usize == line + 1 && place.file.title == *title)
        })
    }

    fn style_of(&self, token: Token) -> Style {
        match token {
            Token::Plain => PLAIN,
            Token::Keyword => self.theme.accent(),
            Token::Literal => self.theme.read().not_underlined(),
            Token::Comment => self.theme.free().italic(),
        }
    }
}

/// The spaces that all of these lines start with, which only waste room.
fn shared_indent(lines: &[String]) -> usize {
    let written = lines.iter().filter(|line| !line.trim().is_empty());
    let indents = written.map(|line| line.len() - line.trim_start_matches(' ').len());
    indents.min().unwrap_or(0)
}
