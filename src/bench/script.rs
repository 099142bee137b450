//! Times a user's own operations.

use std::alloc::System;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Contender, Effort, race};
use crate::allocators::{BuiltIn, Spec, Visitor};
use crate::analysis::Monitor;
use crate::memory::Size;
use crate::native::program::{Call, Program};
use crate::native::subject::OnNative;
use crate::session::{NameId, Op, OpLog};

/// Real memory is used, so a script is timed only up to the request that would pass this total.
const MOST_BYTES: Size = Size(1 << 30);

/// Nanoseconds per operation.
#[derive(Clone, Copy, Debug)]
pub struct ScriptTiming {
    pub allocator: f64,
    pub system: f64,
}

/// The allocator calls of the first `most` operations, and a reset. Reads, writes and misuse are left out.
fn compile(ops: &OpLog, most: usize, unsized_as: Size) -> Program {
    let mut program = Program::default();
    let mut names = FxHashMap::<NameId, u32>::default();
    let mut total = Size::ZERO;
    for entry in ops.iter().take(most) {
        let request = entry.op.request(unsized_as);
        total += request.unwrap_or_default();
        if total > MOST_BYTES {
            break;
        }
        let size = request.map_or(0, |size| size.at_least_one().0 as u32);
        match entry.op {
            Op::Alloc { name, .. } | Op::Str { name, .. } => {
                _ = names.insert(name, program.alloc(size))
            }
            Op::Realloc { name, .. } => names
                .get_mut(&name)
                .into_iter()
                .for_each(|object| *object = program.realloc(*object, size)),
            Op::Free {
                name,
                offset: Size::ZERO,
            } => names
                .remove(&name)
                .into_iter()
                .for_each(|object| program.free(object)),
            Op::Enter => program.scope(Call::Enter),
            Op::Leave => program.scope(Call::Leave),
            Op::Reset => program.reset(),
            _ => {}
        }
    }
    program.reset();
    program
}

/// `system` and each of `specs`, and the number of calls that they are timed on.
pub fn contenders_for_script(specs: &[Spec], ops: &OpLog, most: usize) -> (Vec<Contender>, u64) {
    struct Enter(Rc<Program>, String);
    impl Visitor for Enter {
        type Output = Contender;
        fn visit<A: BuiltIn>(self, allocator: A) -> Contender {
            let run = move |rounds| {
                OnNative::<A, false>::new(allocator.clone())
                    .map_or((Duration::MAX, 1), |mut subject| {
                        self.0.run(&mut subject, rounds)
                    })
            };
            Contender {
                name: self.1,
                run: Box::new(run),
            }
        }
    }
    let program = Rc::new(compile(
        ops,
        most,
        specs.first().map_or(Size(16), Spec::default_size),
    ));
    let (calls, shared) = (program.calls(), program.clone());
    let system = Contender {
        name: "system".into(),
        run: Box::new(move |rounds| shared.run(&mut System, rounds)),
    };
    let is_alone = |spec: &Spec| {
        specs
            .iter()
            .filter(|other| other.design().name == spec.design().name)
            .count()
            == 1
    };
    let name = |spec: &Spec| {
        if is_alone(spec) {
            spec.design().name.into()
        } else {
            spec.as_argument()
        }
    };
    (
        [system]
            .into_iter()
            .chain(
                specs
                    .iter()
                    .map(|spec| spec.build(Enter(program.clone(), name(spec)))),
            )
            .collect(),
        calls,
    )
}

/// A short measurement of the start of a script, for the inspector.
pub fn time_script(spec: &Spec, ops: &OpLog, monitor: &Monitor) -> Option<ScriptTiming> {
    let (contenders, calls) = contenders_for_script(std::slice::from_ref(spec), ops, 200_000);
    let effort = Effort {
        repeats: 3,
        sample: Duration::from_millis(2),
        ..Effort::QUICK
    };
    let standings = (calls > 0 && monitor.advance(0)).then(|| race(contenders, effort))?;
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

        /// A program checks each object's first byte when it frees it, and panics if that has changed.
        #[test]
        fn misuse_never_reaches_native_memory(text in programs(true)) {
            let (contenders, calls) = contenders_for_script(&small_specs(), &script(&text).ops, usize::MAX);
            for mut contender in contenders {
                prop_assert_eq!((contender.run)(2).1, 2 * calls);
            }
        }
    }
}
