//! The order of a check, and its verdict.

use super::case::Case;
use super::checker::{Checked, Checker};
use super::goals::Goal;
use super::hot_lines::HotLine;
use super::milestones::{self, Milestone};
use super::quality;
use super::reduce::reduce;
use super::score::Score;
use super::tester::Tester;
use super::workloads::{self, Churn, Resizing};
use crate::analysis::Monitor;
use crate::engine::OwnCode;
use crate::memory::Size;
use crate::session::Script;

const SMALL_CHURN: &str = "small churn";
const LARGE_CHURN: &str = "large churn";
const RUNNING_OUT: &str = "running out";

/// Each round starts with an empty heap, so that a fault in one has a short history.
const SMALL_ROUNDS: [Churn; 3] = [
    Churn {
        ops: 150,
        most_live: 4,
        largest: 64,
    },
    Churn {
        ops: 250,
        most_live: 8,
        largest: 256,
    },
    Churn {
        ops: 250,
        most_live: 12,
        largest: 1024,
    },
];
const SMALL_REPEATS: usize = 4;
const LARGE_ROUND: Churn = Churn {
    ops: 4000,
    most_live: 400,
    largest: 4096,
};

/// What a small heap has beyond twice what the first object takes.
const ROOM_TO_RUN_OUT: Size = Size(16 << 10);
const SMALLEST_HEAP: Size = Size(64);
/// An allocator may fairly assume that a segment has a page.
const SMALLEST_SEGMENT: Size = Size(4096);

pub struct UserTrace {
    pub name: String,
    pub script: Script,
}

pub enum Verdict {
    Clean,
    /// It granted no request, so nothing is known of it.
    Untested,
    /// Shrunk from a script of so many operations.
    Fault {
        case: Box<Case>,
        found_after: u32,
    },
    /// It failed once, and not again on the same operations.
    Unsteady(Box<Case>),
}

pub struct Report {
    pub verdict: Verdict,
    /// After a fault, the last is the one that found it, unless it is only a misalignment.
    pub scores: Vec<Score>,
    pub warnings: Vec<String>,
    pub hot_lines: Vec<HotLine>,
    /// Empty unless the verdict is clean.
    pub milestones: Vec<Milestone>,
    /// The sizes that it serves, if it refuses some.
    pub served: Option<(Size, Size)>,
}

pub fn check(
    code: &OwnCode,
    traces: &[UserTrace],
    goals: &[Goal],
    seed: u64,
    monitor: &Monitor,
) -> Report {
    let mut checker = Checker::new(code, seed, monitor);
    let judged = run_workloads(&mut checker, code, traces).and_then(|()| {
        let judge = |goal| milestones::judge(&mut checker, goal);
        goals.iter().map(judge).collect()
    });
    let (mut milestones, fault): (Vec<Milestone>, _) = match judged {
        Ok(milestones) => (milestones, None),
        Err(fault) => (Vec::new(), Some(fault)),
    };
    let Checker {
        findings,
        scores,
        mut warnings,
        ..
    } = checker;
    if let (Some(_), Some(case)) = (&fault, &findings.misaligned) {
        let headline = case.fault().headline(&case.script.catalog);
        warnings.push(format!("Some objects are misaligned too: {headline}."));
    }
    warnings.extend(findings.odd_refusal);
    let sizes = findings.sizes;
    let verdict = match fault.or(findings.misaligned.map(Box::new)) {
        Some(first) => match reduce(&first, code, monitor) {
            Some(small) => Verdict::Fault {
                case: Box::new(small),
                found_after: first.script.ops.len(),
            },
            None => Verdict::Unsteady(first),
        },
        None if sizes.largest().is_none() => Verdict::Untested,
        None => Verdict::Clean,
    };
    if !matches!(verdict, Verdict::Clean) {
        milestones.clear();
    }
    let served = match (sizes.smallest(), sizes.largest(), sizes.ceiling()) {
        (Some(smallest), Some(largest), Some(_)) => Some((Size(smallest), Size(largest))),
        _ => None,
    };
    Report {
        verdict,
        scores,
        warnings,
        hot_lines: findings.accesses.hottest(code),
        milestones,
        served,
    }
}

fn run_workloads(checker: &mut Checker, code: &OwnCode, traces: &[UserTrace]) -> Checked {
    checker.round("sizes", workloads::sizes)?;
    if checker.findings.sizes.largest().is_none() {
        return Ok(());
    }
    if let Some(size) = checker.findings.sizes.gap() {
        checker.warn(format!(
            "It refuses {} in an empty heap, though it grants larger requests.",
            Size(size)
        ));
    }
    checker.round("neighbours", workloads::neighbours)?;
    checker.round("splits", workloads::splits)?;
    let best = checker.round("realloc", workloads::reallocs)?;
    match best.filter(|_| code.specimen().has_realloc) {
        Some(Resizing::Refused) => checker.warn(
            "Every realloc is refused. If it is only a stub, give the option realloc=off.".into(),
        ),
        Some(Resizing::Moved) => checker.warn(
            "A realloc always moves its object, even to shrink it or beside a free block.".into(),
        ),
        Some(Resizing::InPlace) | None => {}
    }
    for churn in SMALL_ROUNDS {
        for _ in 0..SMALL_REPEATS {
            checker.round(SMALL_CHURN, |tester| churn.run(tester))?;
        }
    }
    checker.round("size classes", workloads::classes)?;
    checker.round("growth", workloads::growth)?;
    checker.round("fill and drain", workloads::fill_and_drain)?;
    checker.round(LARGE_CHURN, |tester| LARGE_ROUND.run(tester))?;
    warn_of_long_searches(checker);
    if code.specimen().has_reset {
        checker.round("resets", workloads::resets)?;
    }
    for UserTrace { name, script } in traces {
        checker.round(name, |tester| {
            tester.replay(&script.catalog, script.ops.iter())
        })?;
    }
    checker.round("size 0", workloads::zero_sizes)?;
    run_out(checker, code)
}

fn warn_of_long_searches(checker: &mut Checker) {
    const GROWTH: f64 = 5.0;
    let work = |name| {
        checker
            .score(name)
            .map_or(0.0, |score| score.own.mean_work())
    };
    let (few, many) = (work(SMALL_CHURN), work(LARGE_CHURN));
    if many > GROWTH * few {
        checker.warn(format!(
            "Its work grows with the heap: {many:.0} accesses an operation among hundreds of \
             objects, and {few:.0} among ten."
        ));
    }
}

/// First in a heap that the first object fills, and then in one with a little room.
fn run_out(checker: &mut Checker, code: &OwnCode) -> Checked {
    let first = checker.round(RUNNING_OUT, |tester| {
        tester.alloc(1)?;
        Ok(tester.held())
    })?;
    let (Some(first), Some(usual)) = (first, code.heap()) else {
        return Ok(());
    };
    let least = if code.specimen().has_segment() {
        SMALLEST_SEGMENT
    } else {
        SMALLEST_HEAP
    };
    let tight = first.round_up(SMALLEST_HEAP).max(least).min(usual);
    let roomy = (tight * 2 + ROOM_TO_RUN_OUT).min(usual);
    for heap in [tight, roomy] {
        let workload = |tester: &mut Tester| workloads::running_out(tester, heap.0);
        checker.round_on(&code.with_heap(heap), RUNNING_OUT, workload)?;
    }
    quality::examine(checker, &code.with_heap(roomy), RUNNING_OUT)
}
