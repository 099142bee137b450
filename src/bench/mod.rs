//! Times allocators on native memory.

mod script;

use std::alloc::System;
use std::time::Duration;

pub use script::{ScriptTiming, contenders_for_script, time_script};

use crate::allocators::{BuiltIn, DESIGNS, Demand, Spec, Visitor, ring};
use crate::memory::Size;
use crate::native::subject::{OnNative, Subject};
pub use crate::native::workloads::Workload;

/// How long to spend.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Whether the largest workloads are cut to a tenth.
    pub is_quick: bool,
    /// Samples of each contender.
    pub repeats: usize,
    /// The least length of a sample.
    pub sample: Duration,
}

impl Effort {
    /// A few seconds in all.
    pub const QUICK: Self = Self {
        is_quick: true,
        repeats: 5,
        sample: Duration::from_millis(8),
    };
    /// A minute or so.
    pub const FULL: Self = Self {
        is_quick: false,
        repeats: 11,
        sample: Duration::from_millis(40),
    };
}

/// One allocator, ready to run one workload.
pub struct Contender {
    name: String,
    /// Runs so many rounds on a new allocator, and returns their time and the operations made.
    run: Box<dyn FnMut(u64) -> (Duration, u64)>,
}

impl Contender {
    /// `make` builds a new subject for each sample.
    pub fn new<S: Subject>(
        name: &str,
        workload: Workload,
        effort: Effort,
        mut make: impl FnMut() -> S + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            run: Box::new(move |rounds| workload.run(&mut make, rounds, effort.is_quick)),
        }
    }

    /// `system`, and each of our allocators that can run the workload.
    pub fn ours(workload: Workload, effort: Effort) -> Vec<Self> {
        struct Enter(Workload, Effort);
        impl Visitor for Enter {
            type Output = Contender;
            fn visit<A: BuiltIn>(self, allocator: A) -> Contender {
                let (Self(workload, effort), name) = (self, A::DESIGN.name);
                let full = "the benchmark ran out of memory";
                if A::DESIGN.has_unit() {
                    Contender::new(name, workload, effort, move || {
                        OnNative::<A, true>::new(allocator.clone()).expect(full)
                    })
                } else {
                    Contender::new(name, workload, effort, move || {
                        OnNative::<A, false>::new(allocator.clone()).expect(full)
                    })
                }
            }
        }
        let designs = DESIGNS.iter().filter(|design| {
            (workload.unit().is_some() || !design.has_unit())
                && (design.recycles || !workload.needs_reuse())
        });
        let specs = designs.filter_map(|design| {
            // Every region is of the largest usual size, but a ring has just the nodes that it needs.
            let is_counted = design.options.contains(&ring::COUNT);
            let units = if is_counted {
                workload.live(effort.is_quick) as u64
            } else {
                1 << 20
            };
            Spec::suited(
                design,
                &Demand {
                    unit: Size(workload.unit().unwrap_or(16) as u64),
                    units,
                    bytes: Size(1 << 30),
                },
            )
            .ok()
        });
        [Self::new("system", workload, effort, || System)]
            .into_iter()
            .chain(specs.map(|spec| spec.build(Enter(workload, effort))))
            .collect()
    }

    fn sample(&mut self, rounds: u64) -> (Duration, f64) {
        let (time, ops) = (self.run)(rounds);
        // glibc puts off merging small freed blocks until a large request. That must not land on the next contender.
        drop(std::hint::black_box(vec![0_u8; 100_000]));
        (time, time.as_secs_f64() * 1e9 / ops.max(1) as f64)
    }
}

/// A contender's samples, in nanoseconds per operation.
#[derive(Clone, Debug)]
pub struct Standing {
    /// The contender's name.
    pub name: String,
    /// The middle sample.
    pub median: f64,
    /// The distance between the quartiles, as a share of the median.
    pub spread: f64,
    /// In the order in which they were taken.
    samples: Vec<f64>,
}

impl Standing {
    fn of(name: String, samples: Vec<f64>) -> Self {
        let [lower, median, upper] = quartiles(samples.clone());
        Self {
            name,
            median,
            spread: (upper - lower) / median.max(f64::MIN_POSITIVE),
            samples,
        }
    }

    /// How many times as fast as a rival in the same race. Each sample is set against the rival's
    /// of the same turn, so that a machine whose speed drifts favours neither.
    pub fn speed_against(&self, rival: &Self) -> f64 {
        quartiles(
            rival
                .samples
                .iter()
                .zip(&self.samples)
                .map(|(theirs, ours)| theirs / ours)
                .collect(),
        )[1]
    }
}

fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|number| values[(values.len() - 1) * number / 4])
}

/// Warms each contender up, and then samples them in turn, so that drift and noise fall on all alike.
pub fn race(mut contenders: Vec<Contender>, effort: Effort) -> Vec<Standing> {
    let warm_up = |contender: &mut Contender| {
        let mut rounds = 1;
        while contender.sample(rounds).0 < effort.sample && rounds < 1 << 24 {
            rounds *= 2;
        }
        rounds
    };
    let rounds: Vec<u64> = contenders.iter_mut().map(warm_up).collect();
    let mut samples = vec![Vec::new(); contenders.len()];
    for repeat in 0..effort.repeats {
        for index in (0..contenders.len()).map(|turn| (turn + repeat) % rounds.len()) {
            samples[index].push(contenders[index].sample(rounds[index]).1);
        }
    }
    contenders
        .into_iter()
        .zip(samples)
        .map(|(contender, samples)| Standing::of(contender.name, samples))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_standing_is_the_median_and_the_distance_between_quartiles() {
        let standing = Standing::of("x".into(), vec![100.0, 9.0, 1.0, 12.0, 10.0]);
        assert_eq!((standing.median, standing.spread), (10.0, 0.3));
    }

    #[test]
    fn a_machine_that_slows_down_between_two_turns_does_not_change_the_ratio() {
        // It halves its speed after our third sample and before the rival's.
        let ours = Standing::of("ours".into(), vec![1.0, 1.0, 1.0, 2.0, 2.0]);
        let rival = Standing::of("rival".into(), vec![3.0, 3.0, 6.0, 6.0, 6.0]);
        assert_eq!(
            (rival.median / ours.median, ours.speed_against(&rival)),
            (6.0, 3.0)
        );
    }

    #[test]
    fn every_contender_does_the_same_work() {
        // Each workload checks that what it reads back is what it wrote.
        for workload in Workload::ALL
            .into_iter()
            .filter(|workload| workload.live(true) <= 20_000)
        {
            let ops: Vec<u64> = Contender::ours(workload, Effort::QUICK)
                .iter_mut()
                .map(|contender| (contender.run)(2).1)
                .collect();
            assert!(
                ops.len() >= 5 && ops.iter().all(|&count| count == ops[0] && count > 0),
                "{workload:?}: {ops:?}"
            );
        }
    }
}
