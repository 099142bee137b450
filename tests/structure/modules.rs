//! Reads a crate's modules, and follows each path in them to the file that defines its item.

use std::collections::{BTreeMap, BTreeSet};

use super::circles::Imports;
use super::tokens::{is_word, tokens};

/// The words of `a::b::C`. A module's own path starts below `crate`.
type Path<'a> = Vec<&'a str>;

const DEFINING_WORDS: [&str; 7] = ["struct", "enum", "trait", "type", "fn", "const", "static"];
const TESTS_ONLY: [&str; 7] = ["#", "[", "cfg", "(", "test", ")", "]"];
/// Imports can lead back to themselves, as in `use which::which`.
const MOST_HOPS: usize = 8;

#[derive(Default)]
struct Module<'a> {
    file: &'a str,
    defined: BTreeSet<&'a str>,
    /// What `use` brings in, by the name that it has here.
    named: BTreeMap<&'a str, Path<'a>>,
    globs: Vec<Path<'a>>,
    /// The paths in its code and its private `use` lines. A re-export is not among them.
    needed: BTreeSet<Path<'a>>,
}

enum Target<'a> {
    Module(Path<'a>),
    Item { file: &'a str },
}

#[derive(Default)]
pub struct Crate<'a> {
    modules: BTreeMap<Path<'a>, Module<'a>>,
}

impl<'a> Crate<'a> {
    /// `files` holds the text under each path, such as `src/cli/mod.rs`.
    pub fn read(files: &'a BTreeMap<String, String>) -> Self {
        let mut whole = Self::default();
        for (file, text) in files {
            let mut path: Path = file.trim_end_matches(".rs").split('/').skip(1).collect();
            if path.contains(&"tests") || path == ["main"] {
                continue;
            }
            path.pop_if(|last| matches!(*last, "mod" | "lib"));
            whole.read_module(file, path, &tokens(text));
        }
        whole
    }

    fn read_module(&mut self, file: &'a str, path: Path<'a>, mut rest: &[&'a str]) {
        let mut module = Module {
            file,
            ..Module::default()
        };
        let mut depth = 0;
        while let [token, after @ ..] = rest {
            rest = match rest {
                _ if rest.starts_with(&TESTS_ONLY) => after_item(&rest[TESTS_ONLY.len()..]),
                ["mod", _, ";", after @ ..] => after,
                ["mod", name, "{", body @ ..] => {
                    let after = after_item(rest);
                    let inner = [&path[..], &[name]].concat();
                    self.read_module(file, inner, &body[..body.len() - after.len() - 1]);
                    after
                }
                ["pub", "use", tree @ ..] | ["pub", "(", _, ")", "use", tree @ ..] => {
                    module.read_use(tree, Path::new(), Visibility::Public)
                }
                ["use", tree @ ..] => module.read_use(tree, Path::new(), Visibility::Private),
                [word, name, ..] if DEFINING_WORDS.contains(word) && depth == 0 => {
                    module.defined.insert(name);
                    after
                }
                // Methods, fields and parameters are not looked up in the module.
                ["." | "fn", name, after @ ..] | [name, ":", after @ ..] if is_word(name) => after,
                _ if is_word(token) => {
                    let mut needed = Path::new();
                    let after = read_path(rest, &mut needed);
                    module.needed.insert(needed);
                    after
                }
                _ => {
                    depth += nesting(token);
                    after
                }
            };
        }
        self.modules.insert(path, module);
    }

    pub fn imports(&self) -> Imports<'a> {
        let mut imports = Imports::new();
        for (path, module) in &self.modules {
            let imported = imports.entry(module.file).or_default();
            for needed in &module.needed {
                if let Some(Target::Item { file }) = self.resolve(path, needed, 0)
                    && file != module.file
                {
                    imported.insert(file);
                }
            }
        }
        imports
    }

    /// Where `path` leads from inside a module. `None` for locals and other crates.
    fn resolve(&self, from: &[&'a str], path: &[&'a str], hops: usize) -> Option<Target<'a>> {
        let mut here = from.to_vec();
        for (index, &word) in path.iter().enumerate() {
            let child = [&here[..], &[word]].concat();
            let is_last = index == path.len() - 1;
            match word {
                "crate" => here.clear(),
                "super" => _ = here.pop(),
                "self" => {}
                // A function may share its name with a module, but only the module has an inside.
                _ if !is_last && self.modules.contains_key(&child) => here = child,
                _ => match self.look_up(&here, word, hops) {
                    Some(Target::Module(module)) => here = module,
                    Some(item) => return Some(item),
                    None if index == 0 => return None,
                    // What a module holds but does not spell out, a macro has defined there.
                    None => {
                        let file = self.modules.get(&here)?.file;
                        return Some(Target::Item { file });
                    }
                },
            }
        }
        Some(Target::Module(here))
    }

    fn look_up(&self, within: &[&'a str], name: &'a str, hops: usize) -> Option<Target<'a>> {
        if hops == MOST_HOPS {
            return None;
        }
        let module = self.modules.get(within)?;
        if module.defined.contains(name) {
            return Some(Target::Item { file: module.file });
        }
        if let Some(path) = module.named.get(name) {
            return self.resolve(within, path, hops + 1);
        }
        let child = [within, &[name]].concat();
        if self.modules.contains_key(&child) {
            return Some(Target::Module(child));
        }
        for glob in &module.globs {
            if let Some(Target::Module(source)) = self.resolve(within, glob, hops + 1)
                && let Some(target) = self.look_up(&source, name, hops + 1)
            {
                return Some(target);
            }
        }
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Visibility {
    Public,
    Private,
}

impl<'a> Module<'a> {
    /// Reads one branch of a `use`, such as `b::{C, D as E}` below `a`, and returns what follows.
    fn read_use<'t>(
        &mut self,
        tree: &'t [&'a str],
        mut path: Path<'a>,
        visibility: Visibility,
    ) -> &'t [&'a str] {
        let mut rest = read_path(tree, &mut path);
        if let ["*", after @ ..] = rest {
            self.globs.push(path);
            return after;
        }
        if rest[0] == "{" {
            while rest[0] != "}" {
                rest = self.read_use(&rest[1..], path.clone(), visibility);
            }
            return &rest[1..];
        }
        // Nothing stands after a last comma, or in the `use<'a>` of a return type.
        if !is_word(tree[0]) {
            return rest;
        }
        path.pop_if(|last| *last == "self");
        let mut name = path[path.len() - 1];
        if let ["as", alias, after @ ..] = rest {
            name = alias;
            rest = after;
        }
        if visibility == Visibility::Private {
            self.needed.insert(path.clone());
        }
        if name != "_" {
            self.named.insert(name, path);
        }
        rest
    }
}

/// Moves the words of a leading `a::b::` or `a::b` to `path`, and returns what follows.
fn read_path<'a, 't>(mut rest: &'t [&'a str], path: &mut Path<'a>) -> &'t [&'a str] {
    while let [word, after @ ..] = rest
        && is_word(word)
    {
        path.push(word);
        match after {
            ["::", more @ ..] => rest = more,
            _ => return after,
        }
    }
    rest
}

fn nesting(token: &str) -> i32 {
    match token {
        "{" | "[" | "(" => 1,
        "}" | "]" | ")" => -1,
        _ => 0,
    }
}

/// What follows the item, field or statement that `tokens` starts with.
fn after_item<'a, 't>(tokens: &'t [&'a str]) -> &'t [&'a str] {
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate() {
        depth += nesting(token);
        if depth < 0 {
            return &tokens[index..];
        }
        if depth == 0 && matches!(token, ";" | "}") {
            return &tokens[index + 1..];
        }
    }
    &[]
}
