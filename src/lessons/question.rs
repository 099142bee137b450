//! What can be asked about an operation, and how the engine answers it.

use super::Stage;
use super::parse::{Mistake, unexpected};
use crate::engine::Frame;
use crate::words::{one_of, parse_number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Number,
    YesOrNo,
    /// With an example of the form, which is never the answer's own.
    Word(&'static str),
}

#[derive(Clone, Debug)]
pub struct Question {
    /// The operation that is asked about, as typed.
    pub operation: String,
    pub answer: String,
    kind: Kind,
    /// The sentences of the operation's steps, and then of its faults.
    pub steps: Vec<String>,
    /// What the lesson says once the answer is out.
    pub afterword: String,
    pub after: Stage,
}

const QUANTITIES: [&str; 13] = [
    "unit", "offset", "region", "granted", "reuses", "obtains", "releases", "fallback", "regions",
    "reserved", "walked", "accesses", "fault",
];

/// `after` is the stage with the frame's operation done.
pub(super) fn pose(what: &str, frame: &Frame, after: Stage) -> Result<Question, Mistake> {
    let (machine, catalog) = (&frame.machine, &after.script.catalog);
    let (mem, old, placed) = (machine.mem(), frame.before.mem().tally(), machine.placed());
    let region = mem
        .region(placed)
        .map(|region| region.extent)
        .ok_or_else(|| unexpected(what, "an operation that places an object in the pool"));
    let new = frame
        .entry
        .as_ref()
        .and_then(|entry| machine.named(entry.op.name()?));
    let number = |number: u64| (Kind::Number, number.to_string());
    let yes_or_no = |is_so: bool| (Kind::YesOrNo, if is_so { "yes" } else { "no" }.into());
    let (kind, answer) = match what {
        "unit" => {
            let grid = machine.decoder().region(mem, region?).grid();
            let (units, grid) = grid.ok_or_else(|| {
                unexpected(what, "an allocator that has units; ask for the offset")
            })?;
            number((placed - units.start) / grid.stride)
        }
        "offset" => number((placed - region?.start).0),
        "region" => (
            Kind::Word("its name, such as B9"),
            mem.region_name(region?.start),
        ),
        "granted" => number(region.map(|_| new.map_or(0, |new| machine.granted(&new).0))?),
        "reuses" => {
            let there = frame
                .before
                .records()
                .filter(|record| record.address == placed)
                .max_by_key(|record| record.born);
            (
                Kind::Word("a name, or none"),
                there.map_or("none".into(), |record| catalog.name(record.name)),
            )
        }
        "obtains" => yes_or_no(mem.tally().obtained > old.obtained),
        "releases" => yes_or_no(mem.tally().released > old.released),
        "fallback" => yes_or_no(machine.counters().fallbacks > frame.before.counters().fallbacks),
        "regions" => number(mem.tally().regions()),
        "reserved" => number(mem.tally().reserved.0),
        "walked" => number(machine.counters().last_work.visits),
        "accesses" => number(machine.counters().last_work.accesses()),
        "fault" => yes_or_no(!machine.faults().is_empty()),
        name => {
            let expected = || {
                unexpected(
                    name,
                    format!(
                        "{}; or a field such as pBlock or B0.nFirst",
                        one_of(QUANTITIES)
                    ),
                )
            };
            let answer = machine.field(name).ok_or_else(expected)?.value.show(mem);
            (
                if parse_number(&answer).is_some() {
                    Kind::Number
                } else {
                    Kind::Word("a place, such as B9 or null")
                },
                answer,
            )
        }
    };
    let faults = machine
        .faults()
        .iter()
        .map(|fault| format!("{}: {}.", fault.kind(), fault.headline(catalog)));
    let steps = frame
        .done_steps()
        .iter()
        .map(|step| step.narration.sentence.clone())
        .chain(faults)
        .collect();
    Ok(Question {
        operation: after.script.spell(after.position),
        answer,
        kind,
        steps,
        afterword: String::new(),
        after,
    })
}

impl Question {
    /// What sort of answer is wanted.
    pub fn hint(&self) -> &'static str {
        match self.kind {
            Kind::Number => "a number",
            Kind::YesOrNo => "yes or no",
            Kind::Word(hint) => hint,
        }
    }

    /// Whether a key can only be the start of an answer.
    pub fn can_start_with(&self, key: char) -> bool {
        match self.kind {
            Kind::Number => key.is_ascii_digit(),
            Kind::YesOrNo => matches!(key, 'y' | 'n'),
            Kind::Word(_) => false,
        }
    }

    /// Whether an answer is right. A blank is wrong, and an answer of the wrong sort is sent back.
    pub fn judge(&self, given: &str) -> Result<bool, String> {
        let given = given.trim().to_lowercase();
        let again = || format!("The answer is {}.", self.hint());
        match self.kind {
            _ if given.is_empty() => Ok(false),
            Kind::Number => Ok(Some(
                parse_number(
                    given
                        .trim_end_matches([' ', 'b'])
                        .trim_start_matches("unit "),
                )
                .ok_or_else(again)?,
            ) == parse_number(&self.answer)),
            Kind::YesOrNo => ["yes", "no"]
                .into_iter()
                .find(|word| word.starts_with(&given))
                .map(|word| word == self.answer)
                .ok_or_else(again),
            Kind::Word(_) => Ok(given == self.answer.to_lowercase()),
        }
    }
}
