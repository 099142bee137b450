//! A fault's story with its trail woven in, as every report tells it.

use crate::engine::{Clue, Fault, Moment, Spot};
use crate::memory::SourcePlace;
use crate::session::Catalog;

/// How many callers are named after a line.
const CALLERS_NAMED: usize = 3;

/// One line of a story.
pub struct Beat {
    pub at: Moment,
    pub text: String,
    /// In the user's allocator: the line that does it, its callers, and the step.
    pub source: Vec<SourcePlace>,
    pub spot: Option<Spot>,
}

impl Beat {
    /// The line of source, and where it is: `mm.c:27`.
    pub fn quotation(&self) -> Option<(String, &str)> {
        let place = self.source.first()?;
        Some((place.brief(), place.text()))
    }

    /// Such as `called from release:60, mm_free:114`.
    pub fn callers(&self) -> Option<String> {
        let callers = self.source.iter().skip(1).take(CALLERS_NAMED);
        let names: Vec<String> = callers
            .map(|it| format!("{}:{}", it.function, it.line))
            .collect();
        if names.is_empty() {
            return None;
        }
        Some(format!("called from {}", names.join(", ")))
    }

    pub fn of_fault(fault: &Fault, catalog: &Catalog) -> Self {
        Self {
            at: fault.at,
            text: format!("{}: {}", fault.kind(), fault.what_happened(catalog)),
            source: fault.source.clone(),
            spot: (!fault.source.is_empty()).then(|| Spot::of_fault(fault)),
        }
    }

    pub fn of_clue(clue: &Clue) -> Self {
        Self {
            at: Moment {
                op: clue.op,
                line: 0,
            },
            text: clue.message.clone(),
            source: clue.source.clone(),
            spot: Some(Spot::of_clue(clue)),
        }
    }
}

/// In order of time, without the remote clues. The last beat is the fault itself.
pub fn story_of(fault: &Fault, trail: &[Clue], catalog: &Catalog) -> Vec<Beat> {
    let mut beats = Vec::new();
    for (at, text) in fault.story(catalog) {
        let source = source_of(fault, at, &text);
        beats.push(Beat {
            at,
            text,
            source,
            spot: None,
        });
    }
    // The last is the fault, which comes again with its source.
    beats.pop();
    beats.extend(trail.iter().filter(|clue| clue.is_near).map(Beat::of_clue));
    beats.sort_by_key(|beat| beat.at.op);
    beats.push(Beat::of_fault(fault, catalog));
    if !fault.source.is_empty() {
        // Beside lines of source, the script's lines would only confuse.
        for beat in &mut beats {
            beat.at.line = 0;
        }
    }
    beats
}

/// In a recorded program, the births and ends of objects have lines too, as earlier faults do.
fn source_of(fault: &Fault, at: Moment, text: &str) -> Vec<SourcePlace> {
    let Some(evidence) = &fault.evidence else {
        return Vec::new();
    };
    match evidence
        .testimonies()
        .find(|it| it.op == at.op && it.what == text)
    {
        Some(testimony) => testimony.source.clone(),
        None => fault
            .cause
            .as_ref()
            .map(|it| source_of(it, at, text))
            .unwrap_or_default(),
    }
}
