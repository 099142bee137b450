//! The shape of the source: which way imports run, and how wide lines are.

mod structure {
    pub mod circles;
    pub mod modules;
    pub mod tokens;
}

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use structure::circles::circles;
use structure::modules::Crate;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MOST_COLUMNS: usize = 100;

/// The text of each Rust file under a folder, by its path from the project's root.
fn sources(folder: &str) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap() {
        let entry = entry.unwrap();
        let path = format!("{folder}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            found.extend(sources(&path));
        } else if path.ends_with(".rs") {
            found.insert(path, fs::read_to_string(entry.path()).unwrap());
        }
    }
    found
}

fn import_circles(files: &BTreeMap<String, String>) -> Vec<String> {
    let found = circles(&Crate::read(files).imports());
    found.iter().map(|files| files.join(" -> ")).collect()
}

#[test]
fn each_module_uses_only_those_above_it() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let order: Vec<&str> = page
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next())
        .collect();
    let in_src = fs::read_dir(Path::new(ROOT).join("src")).unwrap().count();
    assert_eq!(order.len() + ["lib.rs", "main.rs"].len(), in_src);

    for (index, module) in order.iter().enumerate() {
        for (path, text) in sources(&format!("src/{module}")) {
            if path.ends_with("/tests.rs") {
                continue;
            }
            for below in &order[index + 1..] {
                let import = format!("crate::{below}");
                assert!(!text.contains(&import), "{path} uses {below}");
            }
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let found = import_circles(&sources("src"));
    assert!(found.is_empty(), "circles:\n{}", found.join("\n"));
}

#[test]
fn lines_are_narrow_and_rustfmt_sees_them_all() {
    // In two parts, so that this file passes.
    let skip = concat!("rustfmt", "::skip");
    let mut offences = Vec::new();
    for (path, text) in sources("src").into_iter().chain(sources("tests")) {
        for (number, line) in (1..).zip(text.lines()) {
            let columns = line.chars().count();
            if columns > MOST_COLUMNS {
                offences.push(format!("{path}:{number}: {columns} columns"));
            }
            if line.contains(skip) {
                offences.push(format!("{path}:{number}: {skip}"));
            }
        }
    }
    assert!(offences.is_empty(), "\n{}", offences.join("\n"));
}

/// The circles of a made-up crate in which `pen` uses `ink`, given the text of `ink`.
fn circles_with_ink(ink: &str) -> Vec<String> {
    let desk = "mod ink; mod pen; pub use ink::Ink; pub use self::pen::{Pen as Quill, write};";
    let files = [
        ("src/lib.rs", "mod desk; mod shop;"),
        ("src/shop.rs", "pub use crate::desk::*;"),
        ("src/desk/mod.rs", desk),
        ("src/desk/ink.rs", ink),
        ("src/desk/pen.rs", "use super::Ink; pub struct Pen(Ink);"),
    ];
    import_circles(&files.map(|(path, text)| (path.into(), text.into())).into())
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for ink in [
        "use super::pen::Pen;",
        "use crate::desk::Quill;",
        "use crate::{\n desk::{self, pen::{Pen}},\n};",
        "use crate::shop::Quill as _;",
        "use super::*; fn dip(_: Quill) {}",
        "use super::pen::{self}; fn dip(_: pen::Pen) {}",
        "fn dip() { let _ = ('\"', super::write()); }",
        "mod well { fn dip<'a>(_: &'a super::super::Quill) {} }",
    ] {
        let circle = "src/desk/ink.rs -> src/desk/pen.rs -> src/desk/ink.rs";
        assert_eq!(circles_with_ink(ink), [circle], "{ink}");
    }
}

#[test]
fn what_only_looks_like_an_import_makes_no_circle() {
    for ink in [
        "pub use super::pen::Pen;",
        "use std::fmt::write; fn dip() { write() }",
        "use super::*; fn dip(ink: Ink) { ink.write() }",
        "// use super::Quill;\n/* super::Quill */",
        r###"const NOTES: [&str; 2] = ["\" super::Quill", r#"" super::Quill"#];"###,
        "#[cfg(test)] mod tests { use crate::desk::Quill; }",
    ] {
        assert_eq!(circles_with_ink(ink), [""; 0], "{ink}");
    }
}
