//! Which finalist wins once they are timed, and whether it is worth its code.

use std::time::Duration;

use crate::analysis::{Advice, Score};
use crate::bench::Gains;
use crate::import::ReadSummary;
use crate::words::{duration, grouped, percent};

/// A later finalist must be this much faster to displace one with better counts.
const CLEAR_LEAD: f64 = 1.1;
/// The least share of the run that a pool must save.
const WORTHWHILE: f64 = 0.03;
/// Timings of one trace can differ by this factor.
const CLOSE: f64 = 2.0;
/// Without full optimisation the pools are slow and the heap is not, so times decide nothing.
const TIMES_ARE_FAIR: bool = !cfg!(debug_assertions);

pub struct Conclusion<'a> {
    pub advice: &'a Advice,
    pub summary: &'a ReadSummary,
    /// One for each finalist.
    pub gains: Option<Gains>,
    pub times_are_fair: bool,
}

impl<'a> Conclusion<'a> {
    pub fn new(advice: &'a Advice, summary: &'a ReadSummary, gains: Option<Gains>) -> Self {
        Self {
            advice,
            summary,
            gains,
            times_are_fair: TIMES_ARE_FAIR,
        }
    }

    fn winner(&self) -> usize {
        let mut winner = 0;
        if let Some(Gains { pools, .. }) = &self.gains
            && self.times_are_fair
        {
            for (index, pool) in pools.iter().enumerate() {
                let leads = pool.time * CLEAR_LEAD < pools[winner].time || !pools[winner].is_clear;
                if pool.is_clear && leads {
                    winner = index;
                }
            }
        }
        winner
    }

    /// The best pool, whether or not it is worth having.
    pub fn best(&self) -> Option<&'a Score> {
        self.advice.finalists().get(self.winner()).copied()
    }

    fn calls(&self) -> u64 {
        let counters = &self.advice.profile.counters;
        counters.requests() + counters.frees
    }

    /// Over the whole trace. `None` if it was not timed, and zero if it is not clearly faster.
    pub fn time_saved(&self) -> Option<Duration> {
        let gains = self.gains.as_ref()?;
        let pool = gains.pools[self.winner()];
        let each = if pool.is_clear {
            gains.system - pool.time
        } else {
            0.0
        };
        Some(Duration::from_nanos((each * self.calls() as f64) as u64))
    }

    fn run_time(&self) -> Option<Duration> {
        self.summary.duration.filter(|time| !time.is_zero())
    }

    /// `None` if the times cannot say.
    pub fn is_worth_it(&self) -> Option<bool> {
        let saved = self.time_saved().filter(|_| self.times_are_fair)?;
        if saved.is_zero() {
            return Some(false);
        }
        Some(saved.div_duration_f64(self.run_time()?) >= WORTHWHILE)
    }

    /// How near the gain is to the bar, and what the bar rests on.
    pub fn margin(&self) -> Option<String> {
        let saved = self
            .time_saved()
            .filter(|it| self.times_are_fair && !it.is_zero())?;
        let share = saved.div_duration_f64(self.run_time()?);
        let is_close = (WORTHWHILE / CLOSE..WORTHWHILE * CLOSE).contains(&share);
        Some(format!(
            "That is {:.1}% of a time that includes any waiting, and the bar is {}.{}",
            100.0 * share,
            percent(WORTHWHILE),
            if is_close {
                " It is a close call, which another timing may reverse."
            } else {
                ""
            }
        ))
    }

    pub fn recommended(&self) -> Option<&'a Score> {
        self.best().filter(|_| self.is_worth_it() != Some(false))
    }

    /// The conclusion and its evidence.
    pub fn verdict(&self) -> String {
        if self.advice.profile.counters.requests() == 0 {
            return "There is no request to advise on.".into();
        }
        let Some(best) = self.best() else {
            let doubt = if self.summary.pairs_are_guessed {
                ", going by frees that were paired by guess"
            } else {
                ""
            };
            return format!("No pool would help: {}{doubt}.", self.advice.why_none());
        };
        let profile = &self.advice.profile;
        let counts = format!(
            "It takes {} of the {} requests off the heap, at {:.1} memory accesses per operation.",
            percent(best.counters.served()),
            grouped(profile.counters.requests()),
            best.mean_work(),
        );
        let memory = if self.summary.pairs_are_guessed {
            "What it does to memory is not known, since frees were paired by guess.".into()
        } else {
            format!(
                "The peak footprint is {}, against {} on the heap alone.",
                best.counters.peak_footprint, profile.system_footprint
            )
        };
        let never_reuses = best
            .allocator
            .spec()
            .is_some_and(|spec| !spec.design().recycles);
        let growth = if never_reuses && profile.counters.frees > 0 {
            " It never uses freed memory again, so a longer run needs more."
        } else {
            ""
        };
        format!("{counts} {memory}{growth} {}", self.account_of_time())
    }

    fn account_of_time(&self) -> String {
        let (Some(gains), Some(saved)) = (&self.gains, self.time_saved()) else {
            return "There are too few calls to time.".into();
        };
        let extent = if gains.calls_timed < self.calls() {
            "the first "
        } else {
            "these "
        };
        let measured = format!(
            "On {extent}{} calls it takes {:.1} ns each, against {:.1} on the heap",
            grouped(gains.calls_timed),
            gains.pools[self.winner()].time,
            gains.system
        );
        let gain = match self.run_time() {
            _ if saved.is_zero() => "which is no clear gain".into(),
            Some(run) => format!(
                "which saves about {} of the {} that the recorded run took",
                duration(saved),
                duration(run)
            ),
            None => format!("which saves about {} in all", duration(saved)),
        };
        let judgement = match self.is_worth_it() {
            Some(true) => ": worth it",
            Some(false) => ": not worth it",
            None if !self.times_are_fair => ". This is a debug build, so its times mean little",
            None => ". The trace does not say how long its program ran",
        };
        format!("{measured}, {gain}{judgement}.")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Monitor, Profile, advise};
    use crate::bench::Gain;
    use crate::engine::tests::script;
    use crate::memory::Size;

    /// For 10,000 calls, which take the heap 10 ns each.
    fn conclude(times: [(f64, bool); 4], run_microseconds: u64) -> (Option<usize>, String) {
        let ops = script(&"alloc a 32\nfree a\n".repeat(5000)).ops;
        let advice = advise(&ops, Profile::of(&ops, Size(16)), &Monitor::default());
        let mut summary = ReadSummary::default();
        summary.duration = Some(Duration::from_micros(run_microseconds));
        let gains = Gains {
            calls_timed: 10_000,
            system: 10.0,
            pools: times.map(|(time, is_clear)| Gain { time, is_clear }).into(),
        };
        let conclusion = Conclusion {
            times_are_fair: true,
            ..Conclusion::new(&advice, &summary, Some(gains))
        };
        (
            conclusion.recommended().map(|_| conclusion.winner()),
            conclusion.verdict() + &conclusion.margin().unwrap_or_default(),
        )
    }

    #[test]
    fn the_measured_gain_is_set_against_the_run() {
        let times = [(4.0, true), (3.9, true), (0.0, true), (-1.0, false)];
        let (winner, verdict) = conclude(times, 2000);
        assert_eq!(winner, Some(2));
        assert!(
            verdict.contains("That is 5.0%") && verdict.contains("a close call"),
            "{verdict}"
        );
        assert!(
            verdict.contains("about 0.1 ms of the 2.0 ms that the recorded run took: worth it."),
            "{verdict}"
        );
        let (winner, verdict) = conclude(times, 2_100_000);
        assert!(
            winner.is_none() && verdict.contains("2.1 s that the recorded run took: not worth it."),
            "{verdict}"
        );
        let (winner, verdict) = conclude([(9.0, false); 4], 10);
        assert!(
            winner.is_none() && verdict.contains("no clear gain"),
            "{verdict}"
        );
    }
}
