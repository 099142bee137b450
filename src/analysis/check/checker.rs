//! Runs rounds, each in a process of its own, and keeps what they show.

use fastrand::Rng;

use super::case::Case;
use super::score::Score;
use super::tester::{Ended, Findings, Go, Tester};
use crate::analysis::Monitor;
use crate::engine::OwnCode;
use crate::words::grouped;

/// The first fault ends the check.
pub type Checked<T = ()> = Result<T, Box<Case>>;

pub struct Checker<'a> {
    pub findings: Findings,
    pub scores: Vec<Score>,
    pub warnings: Vec<String>,
    usual: &'a OwnCode,
    has_given_up: bool,
    dice: Rng,
    monitor: &'a Monitor,
}

impl<'a> Checker<'a> {
    pub fn new(usual: &'a OwnCode, seed: u64, monitor: &'a Monitor) -> Self {
        Self {
            findings: Findings::default(),
            scores: Vec::new(),
            warnings: Vec::new(),
            usual,
            has_given_up: false,
            dice: Rng::with_seed(seed),
            monitor,
        }
    }

    /// Returns what the workload does, unless it is cut short by something that is no fault.
    pub fn round<T>(
        &mut self,
        name: &str,
        workload: impl FnOnce(&mut Tester) -> Go<T>,
    ) -> Checked<Option<T>> {
        self.round_on(self.usual, name, workload)
    }

    /// The same with another heap. Rounds of one name make one score.
    pub fn round_on<T>(
        &mut self,
        code: &OwnCode,
        name: &str,
        workload: impl FnOnce(&mut Tester) -> Go<T>,
    ) -> Checked<Option<T>> {
        self.monitor.advance(1);
        let mut tester = Tester::new(code, self.dice.fork(), &mut self.findings);
        let ended = workload(&mut tester);
        let mut score = tester.score(name);
        score.is_cut_short = ended.is_err();
        match self.scores.iter_mut().find(|known| known.name == name) {
            Some(known) => known.add(score),
            None => self.scores.push(score),
        }
        match ended {
            Ok(result) => return Ok(Some(result)),
            Err(Ended::Fault(case)) => return Err(case),
            Err(Ended::GaveUp(_)) if self.has_given_up => {}
            Err(Ended::GaveUp(stop)) => {
                self.has_given_up = true;
                self.warn(format!("In the workload \"{name}\", {}.", stop.why));
            }
            Err(Ended::Misused(op)) => self.warn(format!(
                "{name} has a fault of its own at operation {}, so the rest of it was left out.",
                grouped(op)
            )),
        }
        Ok(None)
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn score(&self, name: &str) -> Option<&Score> {
        self.scores.iter().find(|score| score.name == name)
    }
}
