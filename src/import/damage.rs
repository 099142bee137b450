//! A damaged line in a tool's log costs that line. A file that is mostly damage is no trace.

use super::Problem;
use super::summary::Warning;
use crate::words::counted;

const LINES_NAMED: usize = 5;

#[derive(Debug, Default)]
pub(super) struct Damage {
    first: Vec<(u32, Problem)>,
    count: u64,
}

impl Damage {
    pub fn add(&mut self, line: u32, problem: Problem) {
        self.count += 1;
        if self.first.len() < LINES_NAMED {
            self.first.push((line, problem));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The warnings to give, if there were more `calls` than damaged lines; or else the first.
    pub fn judge(mut self, calls: u64) -> Result<Vec<Warning>, (u32, Problem)> {
        if self.count > 0 && self.count >= calls {
            return Err(self.first.swap_remove(0));
        }
        let mut warnings = Vec::new();
        for (line, problem) in &self.first {
            warnings.push(Warning {
                line: Some(*line),
                text: format!("{problem}. The line is left out"),
            });
        }
        if self.count > LINES_NAMED as u64 {
            let more = counted(self.count - LINES_NAMED as u64, "more damaged line");
            warnings.push(Warning {
                line: None,
                text: format!("it has {more}"),
            });
        }
        Ok(warnings)
    }
}
