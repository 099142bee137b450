//! Seeded practice questions, written as a lesson.

use std::fmt::Write;

use super::{Lesson, LessonError, parse};
use crate::allocators::Spec;
use crate::allocators::layout::Value;
use crate::engine::Machine;
use crate::memory::Size;
use crate::session::{Catalog, NameId, Op};

const MOST_LIVE: usize = 13;

struct Author<'a> {
    spec: &'a Spec,
    random: fastrand::Rng,
    catalog: Catalog,
    machine: Machine,
    live: Vec<NameId>,
}

impl Author<'_> {
    fn next_op(&mut self) -> Op {
        let op = if self.random.usize(2..2 * MOST_LIVE) < self.live.len()
            || self.live.len() == MOST_LIVE
        {
            Op::free(
                self.live
                    .swap_remove(self.random.u64(..self.live.len() as u64) as usize),
            )
        } else {
            let largest = self.spec.unit().map_or(60, |unit| unit.0);
            self.live.push(self.catalog.fresh());
            Op::alloc(
                self.live[self.live.len() - 1],
                Size(self.random.u64(largest.div_ceil(4)..=largest)),
            )
        };
        self.machine.apply(&op.clone().into());
        op
    }

    /// What can fairly be asked about the operation that has just run, and in which words.
    fn questions(&self, op: &Op, before: &Machine) -> Vec<(String, String)> {
        let (design, mem) = (self.spec.design(), self.machine.mem());
        let noun = design.regions.noun;
        let mut asked = Vec::<(String, String)>::new();
        let subject = op
            .name()
            .and_then(|name| self.machine.named(name))
            .map(|record| record.address)
            .unwrap_or_default();
        let region = mem.region(subject).map(|region| region.extent);
        match (op, region) {
            (Op::Alloc { .. }, Some(_)) if design.has_unit() => asked.push((
                "unit".into(),
                format!("Which unit of its {noun} will the next request get?"),
            )),
            (Op::Alloc { .. }, Some(_)) => asked.extend([
                (
                    "granted".into(),
                    "How many bytes will the next request really get?".into(),
                ),
                (
                    "offset".into(),
                    format!("At which offset in its {noun} will the next object start?"),
                ),
            ]),
            (Op::Alloc { .. }, None) => asked.push((
                "fallback".into(),
                "Will the next request fall back to the heap?".into(),
            )),
            _ => {}
        }
        if mem.tally().regions() != before.mem().tally().regions()
            || asked.is_empty() && !design.has_unit()
        {
            let (what, verb) = if matches!(op, Op::Alloc { .. }) {
                ("obtains", "obtain")
            } else {
                ("releases", "release")
            };
            asked.push((
                what.into(),
                format!("Will the next operation {verb} a {noun}?"),
            ));
        }
        let old = before.fields();
        let own = self
            .machine
            .fields()
            .into_iter()
            .filter(|field| !old.contains(field))
            .map(|field| field.name.into_owned());
        let header = region
            .filter(|region| before.mem().region(region.start).is_some())
            .into_iter()
            .flat_map(|region| {
                let old = before.decoder().region(before.mem(), region).fields;
                let changed = self
                    .machine
                    .decoder()
                    .region(mem, region)
                    .fields
                    .into_iter()
                    .filter(move |field| !old.contains(field));
                // The link that a block's last unit leaves behind is junk, and nobody should have to predict it.
                changed
                    .take(1)
                    .map(move |field| format!("{}.{}", mem.region_name(region.start), field.name))
            });
        asked.extend(
            own.chain(header)
                .filter(|name| !self.is_pointer(name))
                .map(|name| {
                    (
                        name.clone(),
                        format!("What will {name} be after the next operation?"),
                    )
                }),
        );
        asked
    }

    fn is_pointer(&self, name: &str) -> bool {
        self.machine
            .field(name)
            .is_some_and(|field| matches!(field.value, Value::Pointer(_)))
    }
}

/// `count` questions on one allocator. The same seed gives the same ones on any machine.
pub fn practice(spec: &Spec, seed: u64, count: usize) -> Result<Lesson, LessonError> {
    let mut author = Author {
        spec,
        random: fastrand::Rng::with_seed(seed),
        catalog: Catalog::default(),
        machine: Machine::new(spec),
        live: Vec::new(),
    };
    let mut text = format!(
        "title Practice on {}, seed {seed}\nallocator {spec}\n",
        spec.design().name
    );
    let (mut written, mut wait) = (0, 5);
    while written < count {
        let before = author.machine.clone();
        let op = author.next_op();
        let (line, questions) = (author.catalog.spell(&op), author.questions(&op, &before));
        let _ = if wait > 0 || questions.is_empty() {
            wait -= u64::from(wait > 0);
            writeln!(
                text,
                "{}{line}",
                if text.ends_with("\n\n") {
                    "page memory\n"
                } else {
                    ""
                }
            )
        } else {
            let (what, words) = &questions[author.random.u64(..questions.len() as u64) as usize];
            let opening = if written == 0 { "page memory\n" } else { "" };
            (written, wait) = (written + 1, author.random.u64(1..4));
            writeln!(text, "{opening}say {words}\nask {what} after {line}\n")
        };
    }
    parse(None, &text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::small_specs;

    #[test]
    fn a_seed_fixes_the_questions_on_every_allocator() {
        for spec in small_specs() {
            let answers = |seed| -> Vec<_> {
                let pages = practice(&spec, seed, 12).unwrap().pages;
                pages
                    .into_iter()
                    .map(|page| {
                        page.question
                            .map(|question| (page.text, question.operation, question.answer))
                            .unwrap()
                    })
                    .collect()
            };
            assert_eq!(answers(1).len(), 12);
            assert_eq!(answers(1), answers(1), "{spec}");
            assert_ne!(answers(1), answers(2), "{spec}");
        }
    }
}
