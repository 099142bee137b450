//! Questions of level 2. Each runs a new random program until something happens, and asks about
//! that. None has yes or no for an answer. A seed's questions depend on every draw here.

use fastrand::Rng;

use super::answer::Answer;
use super::error::{Mistake, unexpected};
use super::program::{RandomProgram, random_index};
use super::quantity::Quantity;
use super::rehearsal::Rehearsal;
use super::{Lesson, Look, Page, Question, Stage, blocks};
use crate::allocators::{HEAPS, Spec};
use crate::engine::{Frame, Machine};
use crate::memory::Size;
use crate::session::Op;
use crate::words::counted;

const LEAST_WARM_UP: u64 = 4;
const MOST_WARM_UP: u64 = 14;
/// How many operations a program gets to make its event happen, and how many programs are tried.
const PATIENCE: usize = 24;
const PROGRAMS: usize = 3;
/// Two buddies are seldom free at once, and a sheet on a heap must not go without a merge.
const PROGRAMS_FOR_A_MERGE: usize = 20;
const MOST_WRAPS_PASSED: usize = 3;
/// A question about a run of requests is fair only if they can be counted by hand.
const LONGEST_RUN: u64 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Event {
    Split,
    Merge,
    Buddy,
    Reuse,
    Growth,
    Abandonment,
    Wrap,
    /// Any request at all, for an allocator in which too little else happens.
    Placement,
}

impl Event {
    const ALL: [Self; 8] = [
        Self::Split,
        Self::Merge,
        Self::Buddy,
        Self::Reuse,
        Self::Growth,
        Self::Abandonment,
        Self::Wrap,
        Self::Placement,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Split => "split",
            Self::Merge => "merge",
            Self::Buddy => "buddy",
            Self::Reuse => "reuse",
            Self::Growth => "growth",
            Self::Abandonment => "abandonment",
            Self::Wrap => "wrap",
            Self::Placement => "placement",
        }
    }
}

/// A question's words and its answer, and the sentence that ends its key.
struct Riddle {
    words: String,
    answer: Answer,
    conclusion: String,
}

/// `count` questions on one allocator, which take the events that it has in turn.
pub fn homework(spec: &Spec, seed: u64, count: usize) -> Result<Lesson, Mistake> {
    let mut random = Rng::with_seed(seed);
    let mut pages: Vec<Page> = Vec::new();
    let mut waiting = Vec::new();
    let mut misses = 0;
    while pages.len() < count {
        if waiting.is_empty() {
            waiting.extend(Event::ALL);
        }
        let event = waiting.swap_remove(random_index(&mut random, waiting.len()));
        let may_merge = event == Event::Merge && HEAPS.contains(&spec.design());
        let programs = if may_merge {
            PROGRAMS_FOR_A_MERGE
        } else {
            PROGRAMS
        };
        let page = (0..programs).find_map(|_| run_until(event, spec, &mut random));
        misses = if page.is_some() { 0 } else { misses + 1 };
        if misses > 2 * Event::ALL.len() {
            return Err(unexpected(
                &spec.to_string(),
                "an allocator that serves small requests",
            ));
        }
        pages.extend(page);
    }
    Ok(Lesson {
        name: None,
        title: format!("Practice on {}, level 2, seed {seed}", spec.design().name),
        pages,
    })
}

fn run_until(event: Event, spec: &Spec, random: &mut Rng) -> Option<Page> {
    let mut program = RandomProgram::new(spec);
    let mut rehearsal = Rehearsal::new(spec.clone());
    for _ in 0..random.u64(LEAST_WARM_UP..=MOST_WARM_UP) {
        let op = program.next_op(&mut rehearsal.stage.script.catalog, random);
        rehearsal.run(op);
    }
    // The first wrap is always into cell 0, so some are let pass.
    let mut to_pass = match event {
        Event::Wrap => random.usize(..=MOST_WRAPS_PASSED),
        _ => 0,
    };
    for _ in 0..PATIENCE {
        let stage = rehearsal.stage.clone();
        if event != Event::Growth && has_several_trees(rehearsal.machine()) {
            return None;
        }
        let op = program.next_op(&mut rehearsal.stage.script.catalog, random);
        if let (Event::Growth, Op::Alloc { size, .. }) = (event, &op) {
            return count_requests(stage, rehearsal, (*size)?);
        }
        let frame = rehearsal.run_observed(op);
        if let Some(riddle) = riddle_about(event, spec, &frame, &rehearsal.stage) {
            if to_pass == 0 {
                return Some(page(event, riddle, stage, &frame, rehearsal.stage));
            }
            to_pass -= 1;
        }
    }
    None
}

/// A figure draws one tree, and it might not be the one that the question is about.
fn has_several_trees(machine: &Machine) -> bool {
    blocks::buddy_tree(machine).is_some() && machine.mem().tally().regions() > 1
}

fn page(event: Event, riddle: Riddle, stage: Stage, frame: &Frame, after: Stage) -> Page {
    let mut question = Question::new(event.name(), riddle.answer, frame, after);
    question.afterword = riddle.conclusion;
    Page {
        look: Some(Look::Memory),
        text: riddle.words,
        stage,
        question: Some(question),
    }
}

/// `None` unless the frame's operation is such an event.
fn riddle_about(event: Event, spec: &Spec, frame: &Frame, after: &Stage) -> Option<Riddle> {
    match event {
        Event::Split => about_split(frame).or_else(|| {
            blocks::remainder(frame).filter(|&rest| rest > Size::ZERO)?;
            about_place(spec, frame, after)
        }),
        Event::Merge => about_merge(frame),
        Event::Buddy => {
            let offset = blocks::buddy(frame)?;
            Some(Riddle {
                words: "At which offset is the buddy of the block that is about to be freed?"
                    .into(),
                answer: Answer::offset(offset),
                conclusion: format!("So the block's own buddy is at {:#x}.", offset.0),
            })
        }
        Event::Reuse => {
            let placed = frame.machine.placed();
            frame.before.records().find(|old| old.address == placed)?;
            about_place(spec, frame, after)
        }
        Event::Abandonment => about_abandonment(spec, frame),
        Event::Wrap => about_wrap(frame),
        Event::Placement => about_place(spec, frame, after),
        Event::Growth => None,
    }
}

fn about_place(spec: &Spec, frame: &Frame, after: &Stage) -> Option<Riddle> {
    let (mem, placed) = (frame.before.mem(), frame.machine.placed());
    // The start of a new region is no puzzle.
    mem.region(placed)?;
    // Nor is a heap in which only one block is large enough.
    if let Some(block) = blocks::placed(frame) {
        let holes = blocks::holes(&frame.before);
        holes
            .iter()
            .filter(|&&hole| hole >= block.extent.len)
            .nth(1)?;
    }
    let noun = spec.design().regions.noun;
    let (quantity, words) = if spec.design().has_unit() {
        (
            Quantity::Unit,
            format!("Which unit of its {noun} will the next request get?"),
        )
    } else {
        (
            Quantity::Address,
            format!("At which offset in its {noun} will the next object start?"),
        )
    };
    Some(Riddle {
        words,
        answer: quantity.answer(frame, &after.script.catalog).ok()?,
        conclusion: format!("So the object is at {}.", mem.place(placed)),
    })
}

/// A tree is left with several pieces, so there it is not asked.
fn about_split(frame: &Frame) -> Option<Riddle> {
    let rest = blocks::remainder(frame).filter(|&rest| rest > Size::ZERO)?;
    let is_one_piece = blocks::buddy_tree(&frame.before).is_none();
    is_one_piece.then(|| Riddle {
        words: "The next request splits a free block. How many bytes stay free? Count their tags."
            .into(),
        answer: Answer::number(rest.0),
        conclusion: format!("So {rest} stay free."),
    })
}

fn about_merge(frame: &Frame) -> Option<Riddle> {
    let [own, merged] = blocks::freed(frame)?.map(|block| block.extent);
    if merged.len == own.len {
        return None;
    }
    // Sizes in a tree are too few to be worth guessing among, so there the place is asked.
    if blocks::buddy_tree(&frame.before).is_some() {
        let offset = merged.start - frame.before.mem().base_of(merged.start);
        return Some(Riddle {
            words: "The next free merges blocks. At which offset will the merged block start?"
                .into(),
            answer: Answer::offset(offset),
            conclusion: format!("So the merged block starts at {:#x}.", offset.0),
        });
    }
    Some(Riddle {
        words: "The next free merges blocks. How many bytes will the merged block have? Count its \
                tags."
            .into(),
        answer: Answer::number(merged.len.0),
        conclusion: format!("So its {} have become part of {}.", own.len, merged.len),
    })
}

fn about_abandonment(spec: &Spec, frame: &Frame) -> Option<Riddle> {
    let (before, after) = (&frame.before, &frame.machine);
    let has_grown = after.mem().tally().obtained > before.mem().tally().obtained;
    let lost = after.usage().dead.saturating_sub(before.usage().dead);
    let noun = spec.design().regions.noun;
    (has_grown && lost > Size::ZERO).then(|| Riddle {
        words: format!(
            "The next request needs a new {noun}. How many bytes are abandoned at the end of the \
             current one?"
        ),
        answer: Answer::number(lost.0),
        conclusion: format!("So {lost} are abandoned."),
    })
}

/// A free whose number goes round the end of a queue's cells.
fn about_wrap(frame: &Frame) -> Option<Riddle> {
    let before = &frame.before;
    let queue = before.decoder().outline(before.mem(), 0).queue?;
    let has_freed = frame.machine.counters().pooled_objects < before.counters().pooled_objects;
    let cell = (queue.head + queue.len).checked_sub(queue.cells)?;
    (has_freed && queue.len > 0).then(|| Riddle {
        words: "Into which cell will the next free write its node's number?".into(),
        answer: Answer::number(cell),
        conclusion: format!(
            "So it is ({} + {}) mod {}.",
            queue.head, queue.len, queue.cells
        ),
    })
}

/// Asks for `size` again and again, until what is held cannot serve it.
fn count_requests(stage: Stage, mut rehearsal: Rehearsal, size: Size) -> Option<Page> {
    rehearsal.stage = stage.clone();
    let mut placements = Vec::new();
    for served in 0..=LONGEST_RUN {
        let name = rehearsal.stage.script.catalog.fresh();
        let frame = rehearsal.run_observed(Op::alloc(name, size));
        let (mem, placed) = (frame.before.mem(), frame.machine.placed());
        if mem.region(placed).is_some() {
            placements.push(format!(
                "Request {} goes to {}.",
                served + 1,
                mem.place(placed)
            ));
            continue;
        }
        let riddle = Riddle {
            words: format!(
                "How many requests of {size} in a row can the allocator serve from the memory that \
                 it holds now?"
            ),
            answer: Answer::number(served),
            conclusion: format!(
                "Nothing that it holds can serve request {}, so it serves {}.",
                served + 1,
                counted(served, "request")
            ),
        };
        let mut page = page(Event::Growth, riddle, stage, &frame, rehearsal.stage);
        let question = page.question.as_mut()?;
        question.operation = format!("requests of {size}, and no free");
        question.steps = placements;
        return (served > 0).then_some(page);
    }
    None
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::allocators::DESIGNS;
    use crate::engine::tests::small_specs;

    fn questions(spec: &Spec, seed: u64) -> Vec<Question> {
        let pages = homework(spec, seed, 8).unwrap().pages;
        pages.into_iter().filter_map(|page| page.question).collect()
    }

    #[test]
    fn the_commonest_answer_is_mostly_wrong() {
        for design in DESIGNS {
            let mut kinds: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
            for seed in 0..25 {
                for Question { kind, answer, .. } in questions(&Spec::small(design), seed) {
                    *kinds.entry(kind).or_default().entry(answer).or_default() += 1;
                }
            }
            assert!(kinds.len() >= 3, "{}: {kinds:?}", design.name);
            let commonest = kinds.values().flat_map(|answers| answers.values().max());
            let asked: usize = kinds.values().flat_map(BTreeMap::values).sum();
            let score = commonest.sum::<usize>() as f64 / asked as f64;
            assert!(score < 0.4, "{}: {kinds:?}", design.name);
        }
    }

    #[test]
    fn every_sheet_on_buddies_has_a_merge() {
        let spec = "buddy region=512 min=32".parse().unwrap();
        for seed in 1..=10 {
            let has_merge = questions(&spec, seed).iter().any(|it| it.kind == "merge");
            assert!(has_merge, "seed {seed}");
        }
    }

    #[test]
    fn the_key_to_a_count_places_each_request() {
        let all = questions(&"buddy region=512 min=32".parse().unwrap(), 7);
        let count = all.iter().find(|it| it.kind == "growth").unwrap();
        assert_eq!(count.steps.len().to_string(), count.answer);
    }

    #[test]
    fn every_answer_is_marked_right_and_has_steps() {
        for spec in small_specs() {
            for question in questions(&spec, 1) {
                assert_eq!(question.judge(&question.answer), Ok(true), "{spec}");
                assert!(!question.steps.is_empty(), "{spec}");
            }
        }
    }
}
