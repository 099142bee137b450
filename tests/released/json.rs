//! Every JSON field, with its type.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use crate::common::{fixture, piped};

/// The types seen at each path, such as `run.faults[].op`.
type Shape = BTreeMap<String, BTreeSet<String>>;

fn add_shape(shape: &mut Shape, path: &str, value: &Value) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(items) => {
            for item in items {
                add_shape(shape, &format!("{path}[]"), item);
            }
            "array"
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                add_shape(shape, &format!("{path}.{name}"), field);
            }
            "object"
        }
    };
    shape.entry(path.into()).or_default().insert(kind.into());
}

/// A session in which a pool would help, so that there is advice to give.
fn churn() -> String {
    let mut text = String::from("poolscope 1\n# site 1 = main\n");
    for number in 0..1200 {
        text += &format!("alloc p{number} 40 # site 1\n");
        if number >= 200 {
            text += &format!("free p{}\n", number - 200);
        }
    }
    text
}

#[test]
fn every_field_keeps_its_type() {
    let faulty = "alloc a 16\nalloc b 4K\nfree a\nfree a\n";
    let mut shape = Shape::new();
    for input in [faulty, &churn()] {
        for command in ["run", "compare", "advise"] {
            let report = piped(&[command, "-", "--json"], input).json();
            add_shape(&mut shape, command, &report);
        }
    }
    let timings = piped(&["bench", "-", "--json", "--quick", "-a", "ring"], faulty);
    add_shape(&mut shape, "bench", &timings.json());
    for line in piped(&["run", "-", "--events"], faulty).out.lines() {
        add_shape(&mut shape, "events", &serde_json::from_str(line).unwrap());
    }

    let released = fs::read_to_string(fixture("formats/version-1-json.txt")).unwrap();
    for line in released.lines() {
        let (path, kinds) = line.split_once(' ').unwrap();
        let kinds: BTreeSet<String> = kinds.split(' ').map(String::from).collect();
        assert_eq!(shape.get(path), Some(&kinds), "{path}");
    }
}

#[test]
fn events_keep_their_words() {
    let session = "allocator fixed init=1 grow=0\nalloc a\nalloc b\nrealloc a 1K\nwrite a 0 1\n\
                   read a 0 1\nenter\nstr s \"x\"\nleave\nfree a\nreset\n";
    let mut words = Vec::new();
    for line in piped(&["run", "-", "--events"], session).out.lines() {
        let event: Value = serde_json::from_str(line).unwrap();
        for field in ["kind", "from"] {
            words.extend(event[field].as_str().map(String::from));
        }
    }
    assert_eq!(
        words.join(" "),
        "alloc pool alloc none realloc heap write read enter str pool leave free reset"
    );
}
