//! Which of the processes in a log is read.

use std::collections::BTreeSet;

use super::Problem;
use super::sink::Sink;
use crate::words::one_of;

const MOST_NAMED: usize = 20;

pub(super) struct Processes {
    /// The one asked for, or else the first to speak.
    followed: Option<u64>,
    others: BTreeSet<u64>,
}

impl Processes {
    pub fn new(sink: &Sink) -> Self {
        Self {
            followed: sink.settings.pid,
            others: BTreeSet::new(),
        }
    }

    pub fn follows(&mut self, pid: u64) -> bool {
        *self.followed.get_or_insert(pid) == pid
    }

    /// The same for a line with a call, whose process is worth offering.
    pub fn follows_caller(&mut self, pid: u64) -> bool {
        if !self.follows(pid) {
            self.others.insert(pid);
        }
        self.follows(pid)
    }

    pub fn finish(self, sink: &mut Sink) -> Result<(), Problem> {
        let Some(pid) = self.followed.filter(|_| !self.others.is_empty()) else {
            return Ok(());
        };
        let others = one_of(self.others.iter().take(MOST_NAMED));
        if sink.last_op == 0 {
            return Err(Problem::NoSuchProcess {
                wanted: pid,
                found: format!("calls for --pid {others}"),
            });
        }
        sink.warn_of_file(format!(
            "only process {pid} is read; choose another with --pid {others}"
        ));
        Ok(())
    }
}
