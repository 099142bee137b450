//! What the watcher is told of a file of code, as its plan.c lays it out.

use crate::probe::program::{Argument, Survey};
use crate::tape::PoolSettings;

const NO_ARGUMENT: Argument = Argument {
    number: u64::MAX,
    bytes: 0,
};

/// `shift` is what to add to the file's addresses. With no survey, nothing of it is known.
pub fn plan_of(survey: Option<&Survey>, shift: u64, settings: &PoolSettings) -> Vec<u8> {
    let mut words = Vec::new();
    let counts = survey.map(|it| {
        [
            it.inventory.functions.len(),
            it.inventory.variables.len(),
            it.takeovers.len(),
        ]
    });
    words.extend(counts.unwrap_or_default().map(|count| count as u64));
    let main = survey.and_then(|it| it.inventory.functions.iter().find(|it| it.name == "main"));
    words.extend(main.map_or([0, 0], |main| {
        [shift + main.code.start, shift + main.code.end]
    }));
    words.extend([settings.delay_frees, settings.hears_annotations().into()]);
    if let Some(Survey {
        inventory,
        takeovers,
        sides,
    }) = survey
    {
        for (function, &side) in inventory.functions.iter().zip(sides) {
            words.extend([
                shift + function.code.start,
                shift + function.code.end,
                side as u64,
            ]);
        }
        for variable in &inventory.variables {
            let (start, end) = (variable.extent.start.0, variable.extent.end().0);
            words.extend([shift + start, shift + end, variable.is_array.into()]);
        }
        for takeover in takeovers {
            words.extend([shift + takeover.room, takeover.role as u64]);
            for argument in [
                takeover.pool,
                takeover.object,
                takeover.size,
                takeover.count,
                takeover.unit_member,
            ] {
                let Argument { number, bytes } = argument.unwrap_or(NO_ARGUMENT);
                words.extend([number, bytes]);
            }
            let pool = takeover
                .pool_type
                .as_ref()
                .filter(|(_, it)| it.as_struct.is_some());
            let pool_size = pool.and_then(|(_, target)| target.size).unwrap_or(0);
            words.extend([
                takeover.unit,
                pool_size,
                takeover.home,
                takeover.is_void.into(),
            ]);
        }
    }
    words.into_iter().flat_map(u64::to_ne_bytes).collect()
}
