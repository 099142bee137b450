//! The entrants of a race.

use std::alloc::System;
use std::hint::black_box;

use super::benchmark::Benchmark;
use super::effort::Effort;
use super::subject::{OnNative, Subject};
use super::timing::Timing;
use crate::allocators::ring::IndexRing;
use crate::allocators::{BuiltIn, DESIGNS, Demand, Design, Spec, Visitor};
use crate::memory::Size;

/// A demand so large that every design chooses the largest of its usual regions.
const HEAVY_DEMAND: Demand = Demand {
    unit: Size(16),
    units: 1 << 20,
    bytes: Size(1 << 30),
};
/// glibc puts off merging small freed blocks until it gets a request as large as this.
const MERGING_REQUEST: usize = 100_000;

/// One allocator, ready to run one benchmark.
pub struct Contender {
    name: String,
    /// Runs so many rounds on a new allocator.
    run: Box<dyn FnMut(u64) -> Timing>,
}

impl Contender {
    /// `make` builds a new subject for each sample.
    pub fn new<S: Subject>(
        name: &str,
        benchmark: Benchmark,
        effort: Effort,
        mut make: impl FnMut() -> S + 'static,
    ) -> Self {
        Self::running(name, move |rounds| {
            benchmark.run(&mut make, rounds, effort.is_quick)
        })
    }

    /// `run` times so many rounds of any work.
    pub fn running(name: &str, run: impl FnMut(u64) -> Timing + 'static) -> Self {
        Self {
            name: name.into(),
            run: Box::new(run),
        }
    }

    /// `system`, and each of our allocators that can run the benchmark.
    pub fn ours(benchmark: Benchmark, effort: Effort) -> Vec<Self> {
        let mut contenders = vec![Self::new("system", benchmark, effort, || System)];
        for design in DESIGNS {
            if let Some(spec) = spec_for(design, benchmark, effort) {
                contenders.push(spec.build(ForBenchmark { benchmark, effort }));
            }
        }
        contenders
    }

    /// What it is called in a table.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Times so many rounds.
    pub fn sample(&mut self, rounds: u64) -> Timing {
        let timing = (self.run)(rounds);
        // The merging of what this contender freed must not land on the next one.
        drop(black_box(vec![0_u8; MERGING_REQUEST]));
        timing
    }
}

/// `None` if the design is not made for the benchmark.
fn spec_for(design: &'static Design, benchmark: Benchmark, effort: Effort) -> Option<Spec> {
    if benchmark.needs_reuse() && !design.recycles {
        return None;
    }
    let mut demand = HEAVY_DEMAND;
    if design.has_unit() {
        demand.unit = Size(benchmark.unit()? as u64);
    }
    // A ring cannot grow, so it gets just the nodes that it needs.
    if design == IndexRing::DESIGN {
        demand.units = benchmark.live(effort.is_quick) as u64;
    }
    Spec::suited(design, &demand).ok()
}

struct ForBenchmark {
    benchmark: Benchmark,
    effort: Effort,
}

impl ForBenchmark {
    fn contender<A: BuiltIn, const TYPED: bool>(self, allocator: A) -> Contender {
        Contender::new(A::DESIGN.name, self.benchmark, self.effort, move || {
            OnNative::<A, TYPED>::new(allocator.clone()).expect("the benchmark ran out of memory")
        })
    }
}

impl Visitor for ForBenchmark {
    type Output = Contender;

    fn visit<A: BuiltIn>(self, allocator: A) -> Contender {
        if A::DESIGN.has_unit() {
            self.contender::<A, true>(allocator)
        } else {
            self.contender::<A, false>(allocator)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Larger benchmarks take too long in a debug build.
    const MOST_LIVE: usize = 20_000;

    /// Each benchmark checks that what it reads back is what it wrote.
    #[test]
    fn every_contender_does_the_same_work() {
        for benchmark in Benchmark::ALL {
            if benchmark.live(true) > MOST_LIVE {
                continue;
            }
            let mut ops = Vec::new();
            for mut contender in Contender::ours(benchmark, Effort::QUICK) {
                ops.push(contender.sample(2).operations);
            }
            assert!(
                ops.len() >= 5 && ops.iter().all(|&count| count == ops[0] && count > 0),
                "{benchmark:?}: {ops:?}"
            );
        }
    }
}
