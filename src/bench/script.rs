//! Times a user's own operations.

use std::alloc::System;
use std::rc::Rc;
use std::time::Duration;

use super::contender::Contender;
use super::effort::Effort;
use super::program::{ObjectNumber, Program};
use super::race::race;
use super::subject::OnNative;
use super::timing::Timing;
use crate::allocators::{BuiltIn, Spec, Visitor};
use crate::analysis::Monitor;
use crate::memory::Size;
use crate::session::{Op, OpLog, USUAL_SIZE};

/// Real memory is used, so a script is timed only up to the request that would pass this total.
const MOST_BYTES: Size = Size(1 << 30);
/// With fewer, a time is mostly that of starting the allocator, and of the clock.
pub const FEWEST_TRUSTED_CALLS: u64 = 1000;
/// The inspector times this many operations, briefly.
const GLANCE_OPS: usize = 200_000;
const GLANCE: Effort = Effort {
    sample: Duration::from_millis(4),
    ..Effort::QUICK
};

/// Nanoseconds per operation.
#[derive(Clone, Copy, Debug)]
pub struct ScriptTiming {
    pub allocator: f64,
    pub system: f64,
}

/// The allocator calls of the first `most` operations, and a reset. Reads, writes and misuse are
/// left out.
fn compile(ops: &OpLog, most: usize, unsized_as: Size) -> Program {
    let mut program = Program::default();
    let mut objects: Vec<Option<ObjectNumber>> = Vec::new();
    let mut total = Size::ZERO;
    let plain = ops.iter().flat_map(|entry| {
        let stand_ins = entry.stand_ins();
        stand_ins.into_iter().chain([entry])
    });
    for entry in plain.take(most) {
        let request = entry.op.request(unsized_as);
        total += request.unwrap_or_default();
        if total > MOST_BYTES {
            break;
        }
        let size = request.map_or(0, |size| size.at_least_one().0 as u32);
        if let Some(name) = entry.op.name() {
            objects.resize(objects.len().max(name.index() + 1), None);
        }
        match entry.op {
            Op::Alloc { name, .. } | Op::Str { name, .. } => {
                objects[name.index()] = Some(program.alloc(size));
            }
            Op::Realloc { name, .. } => {
                if let Some(object) = &mut objects[name.index()] {
                    *object = program.realloc(*object, size);
                }
            }
            Op::Free {
                name,
                offset: Size::ZERO,
            } => {
                if let Some(object) = objects[name.index()].take() {
                    program.free(object);
                }
            }
            Op::Enter => program.enter(),
            Op::Leave => program.leave(),
            Op::Reset => program.reset(),
            _ => {}
        }
    }
    program.reset();
    program
}

/// `system` and each of `specs`, and the number of calls that they are timed on.
pub fn contenders_for_script(specs: &[Spec], ops: &OpLog, most: usize) -> (Vec<Contender>, u64) {
    let unsized_as = specs.first().map_or(USUAL_SIZE, Spec::default_size);
    let program = Rc::new(compile(ops, most, unsized_as));
    let shared = program.clone();
    let system = Contender::running("system", move |rounds| shared.run(&mut System, rounds));
    let mut contenders = vec![system];
    for spec in specs {
        contenders.push(spec.build(ForProgram {
            program: program.clone(),
            name: name_among(spec, specs),
        }));
    }
    (contenders, program.calls())
}

/// The allocator's name, with its options if another of `specs` has the same design.
fn name_among(spec: &Spec, specs: &[Spec]) -> String {
    let alike = specs.iter().filter(|other| other.design() == spec.design());
    if alike.count() == 1 {
        spec.design().name.into()
    } else {
        spec.as_argument()
    }
}

struct ForProgram {
    program: Rc<Program>,
    name: String,
}

impl Visitor for ForProgram {
    type Output = Contender;

    fn visit<A: BuiltIn>(self, allocator: A) -> Contender {
        let Self { program, name } = self;
        Contender::running(&name, move |rounds| {
            match OnNative::<A, false>::new(allocator.clone()) {
                Some(mut subject) => program.run(&mut subject, rounds),
                None => Timing::NEVER,
            }
        })
    }
}

/// A short measurement of the start of a script, for the inspector.
pub fn time_script(spec: &Spec, ops: &OpLog, monitor: &Monitor) -> Option<ScriptTiming> {
    let (contenders, calls) = contenders_for_script(std::slice::from_ref(spec), ops, GLANCE_OPS);
    if calls < FEWEST_TRUSTED_CALLS || !monitor.advance(0) {
        return None;
    }
    let standings = race(contenders, GLANCE);
    Some(ScriptTiming {
        system: standings[0].median,
        allocator: standings[1].median,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::tests::{programs, script, seeded, small_specs};

    proptest! {
        #![proptest_config(seeded(32))]

        /// A program panics if an object's first byte has changed by the time that it is freed.
        #[test]
        fn misuse_never_reaches_native_memory(text in programs(true)) {
            let ops = script(&text).ops;
            let (contenders, calls) = contenders_for_script(&small_specs(), &ops, usize::MAX);
            for mut contender in contenders {
                prop_assert_eq!(contender.sample(2).operations, 2 * calls);
            }
        }
    }
}
