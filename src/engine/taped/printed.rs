//! What the user's allocator has printed, as lines.

use std::collections::VecDeque;

const LINES_KEPT: usize = 100_000;
/// A line is broken once it has this many bytes.
const LONGEST_LINE: usize = 1000;

#[derive(Debug)]
pub struct PrintedLine {
    /// The position of the operation that printed it.
    pub op: u32,
    /// As it was printed, so it must be escaped wherever it is shown.
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Printed {
    latest: VecDeque<PrintedLine>,
    count: u64,
    /// The last line has had no newline yet.
    is_open: bool,
}

impl Printed {
    /// The latest lines, oldest first.
    pub fn lines(&self) -> impl Iterator<Item = &PrintedLine> {
        self.latest.iter()
    }

    /// With those that are no longer kept.
    pub fn line_count(&self) -> u64 {
        self.count
    }

    pub(super) fn add(&mut self, op: u32, bytes: &[u8]) {
        for character in String::from_utf8_lossy(bytes).chars() {
            let goes_on = |line: &PrintedLine| line.op == op && line.text.len() < LONGEST_LINE;
            if !(self.is_open && self.latest.back().is_some_and(goes_on)) {
                self.begin_line(op);
            }
            self.is_open = character != '\n';
            if self.is_open
                && let Some(line) = self.latest.back_mut()
            {
                line.text.push(character);
            }
        }
    }

    fn begin_line(&mut self, op: u32) {
        if self.latest.len() == LINES_KEPT {
            self.latest.pop_front();
        }
        self.latest.push_back(PrintedLine {
            op,
            text: String::new(),
        });
        self.count += 1;
    }
}
