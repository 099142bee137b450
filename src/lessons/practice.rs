//! Seeded practice questions. A seed's questions depend on every draw of a random number here, and
//! on the order of the draws.

use std::ops::Range;

use super::answer::Answer;
use super::error::Mistake;
use super::program::{RandomProgram, random_index};
use super::quantity::Quantity;
use super::rehearsal::Rehearsal;
use super::{Lesson, Look, Page, Question};
use crate::allocators::Spec;
use crate::allocators::layout::{Field, Value};
use crate::engine::Frame;
use crate::memory::Extent;
use crate::session::Op;

const OPS_BEFORE_FIRST_QUESTION: u64 = 5;
const OPS_BETWEEN_QUESTIONS: Range<u64> = 1..4;

/// `count` questions on one allocator. The same seed gives the same ones on any machine.
pub fn practice(spec: &Spec, seed: u64, count: usize) -> Result<Lesson, Mistake> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut program = RandomProgram::new(spec);
    let mut rehearsal = Rehearsal::new(spec.clone());
    let mut pages = Vec::new();
    let mut ops_to_wait = OPS_BEFORE_FIRST_QUESTION;
    while pages.len() < count {
        if ops_to_wait > 0 {
            let op = program.next_op(&mut rehearsal.stage.script.catalog, &mut random);
            rehearsal.run(op);
            ops_to_wait -= 1;
            continue;
        }
        let stage = rehearsal.stage.clone();
        let op = program.next_op(&mut rehearsal.stage.script.catalog, &mut random);
        let frame = rehearsal.run_observed(op.clone());
        let mut riddles = fair_riddles(spec, &op, &frame);
        if riddles.is_empty() {
            continue;
        }
        let riddle = riddles.swap_remove(random_index(&mut random, riddles.len()));
        let catalog = &rehearsal.stage.script.catalog;
        let (kind, answer) = match riddle.asked {
            Asked::Quantity(quantity) => (quantity.name(), quantity.answer(&frame, catalog)?),
            Asked::Field(value) => ("field", Answer::of_field(value, frame.machine.mem())),
        };
        pages.push(Page {
            look: Some(Look::Memory),
            text: riddle.words,
            stage,
            question: Some(Question::new(kind, answer, &frame, rehearsal.stage.clone())),
        });
        ops_to_wait = random.u64(OPS_BETWEEN_QUESTIONS);
    }
    Ok(Lesson {
        name: None,
        title: format!("Practice on {}, seed {seed}", spec.design().name),
        pages,
    })
}

/// A question that could be put.
struct Riddle {
    asked: Asked,
    words: String,
}

enum Asked {
    Quantity(Quantity),
    /// With its value after the operation.
    Field(Value),
}

/// What can fairly be asked about the frame's operation.
fn fair_riddles(spec: &Spec, op: &Op, frame: &Frame) -> Vec<Riddle> {
    let noun = spec.design().regions.noun;
    let has_unit = spec.design().has_unit();
    let is_alloc = matches!(op, Op::Alloc { .. });
    let region = region_of_object(op, frame);

    let mut riddles = Vec::new();
    if is_alloc && region.is_none() {
        riddles.push(Riddle::about(
            Quantity::Fallback,
            "Will the next request fall back to the heap?",
        ));
    } else if is_alloc && has_unit {
        let words = format!("Which unit of its {noun} will the next request get?");
        riddles.push(Riddle::about(Quantity::Unit, &words));
    } else if is_alloc {
        let words = "How many bytes will the next request really get?";
        riddles.push(Riddle::about(Quantity::Granted, words));
        let words = format!("At which offset in its {noun} will the next object start?");
        riddles.push(Riddle::about(Quantity::Offset, &words));
    }

    let regions_change =
        frame.machine.mem().tally().regions() != frame.before.mem().tally().regions();
    if regions_change || (riddles.is_empty() && !has_unit) {
        let (quantity, verb) = if is_alloc {
            (Quantity::Obtains, "obtain")
        } else {
            (Quantity::Releases, "release")
        };
        let words = format!("Will the next operation {verb} a {noun}?");
        riddles.push(Riddle::about(quantity, &words));
    }

    for field in changed_fields(frame, region) {
        if !matches!(field.value, Value::Pointer(_)) {
            riddles.push(Riddle {
                words: format!("What will {} be after the next operation?", field.name),
                asked: Asked::Field(field.value),
            });
        }
    }
    riddles
}

impl Riddle {
    fn about(quantity: Quantity, words: &str) -> Self {
        Self {
            asked: Asked::Quantity(quantity),
            words: words.into(),
        }
    }
}

fn region_of_object(op: &Op, frame: &Frame) -> Option<Extent> {
    let object = frame.machine.named(op.name()?)?;
    Some(frame.machine.mem().region(object.address)?.extent)
}

/// The allocator's own fields that the operation changed, and one of the region's header.
fn changed_fields(frame: &Frame, region: Option<Extent>) -> Vec<Field> {
    let (before, after) = (&frame.before, &frame.machine);
    let old = before.fields();
    let mut changed = after.fields();
    changed.retain(|field| !old.contains(field));

    if let Some(region) = region
        && before.mem().region(region.start).is_some()
    {
        let old = before.decoder().region(before.mem(), region).fields;
        let new = after.decoder().region(after.mem(), region).fields;
        // Only the first: the link that a block's last unit leaves behind is junk, and nobody
        // should have to predict it.
        if let Some(mut field) = new.into_iter().find(|field| !old.contains(field)) {
            let region_name = after.mem().region_name(region.start);
            field.name = format!("{region_name}.{}", field.name).into();
            changed.push(field);
        }
    }
    changed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::small_specs;

    #[test]
    fn a_seed_fixes_the_questions_on_every_allocator() {
        for spec in small_specs() {
            let answers = |seed| {
                let mut answers = Vec::new();
                for page in practice(&spec, seed, 12).unwrap().pages {
                    let question = page.question.unwrap();
                    answers.push([page.text, question.operation, question.answer]);
                }
                answers
            };
            assert_eq!(answers(1).len(), 12);
            assert_eq!(answers(1), answers(1), "{spec}");
            assert_ne!(answers(1), answers(2), "{spec}");
        }
    }
}
