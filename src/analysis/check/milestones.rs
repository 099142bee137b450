//! Experiments that show whether an allocator has reached a lab's milestones. They look only at
//! where objects go and at the work done, so they hold for any design.

use super::checker::{Checked, Checker};
use super::goals::Goal;
use super::tester::{Go, Tester};
use crate::memory::{Extent, Size};
use crate::session::NameId;
use crate::words::{grouped, percent};

const ROUND: &str = "milestones";
const SMALL: u64 = 100;
const LARGE: u64 = 32 << 10;
/// How many requests are made before it is taken that none will land in a freed place.
const MOST_TRIES: usize = 1500;

pub struct Milestone {
    pub name: &'static str,
    pub is_reached: bool,
    /// What was seen.
    pub evidence: String,
}

type Finding = (bool, String);

pub fn judge(checker: &mut Checker, goal: &Goal) -> Checked<Milestone> {
    let finding = match goal {
        Goal::Reuse => checker.round(ROUND, reuses)?,
        Goal::Split => checker.round(ROUND, splits)?,
        Goal::Coalesce => coalesces(checker)?,
        Goal::List => match checker.round(ROUND, reuses)? {
            Some((true, _)) => checker.round(ROUND, passes_no_live_block)?,
            _ => Some((
                false,
                "Freed blocks are not used again, so there is no list.".into(),
            )),
        },
        Goal::Utilisation { percent, traces } => Some(is_thrifty(checker, *percent, traces)),
    };
    let (is_reached, evidence) = finding.unwrap_or((false, "The allocator gave up.".into()));
    Ok(Milestone {
        name: goal.name(),
        is_reached,
        evidence,
    })
}

/// A new object and its bytes, unless it is refused.
fn place(tester: &mut Tester, size: u64) -> Go<Option<(NameId, Extent)>> {
    let name = tester.alloc_exactly(size)?;
    let at = tester.address(name).filter(|at| !at.is_null());
    Ok(at.map(|at| (name, at.extent(Size(size)))))
}

/// The oldest goes first, so that taking back only the newest object does not count.
fn reuses(tester: &mut Tester) -> Go<Finding> {
    const LIVE: usize = 8;
    let mut earlier: Vec<Extent> = Vec::new();
    for _ in 0..MOST_TRIES {
        let Some((_, bytes)) = place(tester, SMALL)? else {
            break;
        };
        if earlier.iter().any(|old| old.intersects(bytes)) {
            return Ok((true, "A freed block is handed out again.".into()));
        }
        earlier.push(bytes);
        if tester.live().len() > LIVE {
            tester.free(tester.live()[0])?;
        }
    }
    let count = grouped(earlier.len() as u64);
    Ok((
        false,
        format!("Of {count} requests between frees, none got a freed block."),
    ))
}

fn splits(tester: &mut Tester) -> Go<Finding> {
    const ENOUGH: usize = 16;
    let Some((name, hole)) = place(tester, LARGE)? else {
        return Ok((false, format!("It refuses {}.", Size(LARGE))));
    };
    place(tester, SMALL)?;
    tester.free(name)?;
    let mut inside = 0;
    for _ in 0..MOST_TRIES {
        let object = place(tester, SMALL)?;
        inside += usize::from(object.is_some_and(|(_, bytes)| hole.intersects(bytes)));
        if inside == ENOUGH {
            return Ok((
                true,
                "One large free block serves many small requests.".into(),
            ));
        }
    }
    let (large, small) = (Size(LARGE), Size(SMALL));
    Ok((
        false,
        format!("A freed block of {large} took {inside} of the later requests for {small}."),
    ))
}

fn coalesces(checker: &mut Checker) -> Checked<Option<Finding>> {
    let upwards = checker.round(ROUND, |tester| joins_neighbours(tester, false))?;
    let downwards = checker.round(ROUND, |tester| joins_neighbours(tester, true))?;
    Ok(upwards.zip(downwards).map(|merges| {
        let evidence = match merges {
            (true, true) => "Neighbours merge, in whichever order they are freed.",
            (false, false) => "Freed neighbours never served a larger request together.",
            (false, true) => "A freed block merges with the one after it, but not the one before.",
            (true, false) => "A freed block merges with the one before it, but not the one after.",
        };
        (merges == (true, true), evidence.into())
    }))
}

/// Whether a run of freed objects serves a request that several of them would be needed for.
fn joins_neighbours(tester: &mut Tester, from_the_top: bool) -> Go<bool> {
    const EACH: u64 = 1000;
    const COUNT: usize = 32;
    const TOGETHER: usize = 6;
    const TRIES: usize = 200;
    let mut run = Vec::new();
    for _ in 0..COUNT {
        run.extend(place(tester, EACH)?);
    }
    place(tester, EACH)?;
    run.sort_by_key(|&(_, bytes)| bytes);
    if from_the_top {
        run.reverse();
    }
    tester.free_each(run.iter().map(|&(name, _)| name))?;
    for _ in 0..TRIES {
        let Some((_, large)) = place(tester, EACH * TOGETHER as u64)? else {
            break;
        };
        if run.iter().filter(|(_, old)| old.intersects(large)).count() >= TOGETHER - 1 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Requests that no hole can serve make a search go through all that it knows of.
fn passes_no_live_block(tester: &mut Tester) -> Go<Finding> {
    const LIVE: u64 = 600;
    const SEARCHES: usize = 40;
    for _ in 0..LIVE {
        place(tester, SMALL)?;
    }
    let mut most = 0;
    for _ in 0..SEARCHES {
        place(tester, LARGE)?;
        most = most.max(tester.last_accesses());
    }
    let evidence = format!(
        "Among {LIVE} live blocks, a request took up to {} loads and stores. The goal is \
         under {}.",
        grouped(most),
        LIVE / 2
    );
    Ok((most < LIVE / 2, evidence))
}

fn is_thrifty(checker: &Checker, goal: u64, traces: &[String]) -> Finding {
    let mut sum = 0.0;
    for trace in traces {
        match checker.score(trace) {
            Some(score) if score.refused == 0 && !score.is_cut_short => {
                sum += score.own.utilisation();
            }
            _ => return (false, format!("It does not serve all of {trace}.")),
        }
    }
    // Rounded down, so that a figure that reads as the goal has reached it.
    let mean = (100.0 * sum / traces.len() as f64).floor();
    let evidence = format!(
        "The lab's traces use {} on average. The goal is {goal}%.",
        percent(mean / 100.0)
    );
    (mean >= goal as f64, evidence)
}
