//! A fault in JSON.

use serde_json::{Value, json};

use crate::engine::{Clue, Fault, Testimony};
use crate::memory::SourcePlace;
use crate::session::Catalog;

pub fn fault_json(fault: &Fault, trail: &[Clue], catalog: &Catalog) -> Value {
    let mut fields = json!({
        "op": fault.at.op,
        "kind": fault.kind().to_string(),
        "message": fault.message(catalog),
        "line": fault.at.line,
    });
    if !fault.source.is_empty() {
        fields["source"] = source_json(&fault.source);
        fields["trail"] = trail.iter().map(clue_json).collect();
    }
    if let Some(evidence) = &fault.evidence {
        fields["thread"] = evidence.thread.into();
        fields["allocated"] = evidence.allocated.as_ref().map(testimony_json).into();
        fields["freed"] = evidence.freed.as_ref().map(testimony_json).into();
    }
    fields
}

fn testimony_json(testimony: &Testimony) -> Value {
    let mut fields = source_json(&testimony.source);
    fields["op"] = testimony.op.into();
    fields["thread"] = testimony.thread.into();
    fields
}

fn clue_json(clue: &Clue) -> Value {
    json!({"op": clue.op, "message": clue.message, "source": source_json(&clue.source)})
}

/// `calls` is a line and then its callers.
fn source_json(calls: &[SourcePlace]) -> Value {
    let Some((place, callers)) = calls.split_first() else {
        return Value::Null;
    };
    let mut source = place_json(place);
    source["callers"] = callers.iter().map(place_json).collect();
    source
}

pub fn place_json(place: &SourcePlace) -> Value {
    json!({"file": place.file.title, "line": place.line, "function": place.function})
}
