//! Guesses at the functions that the user means.

use std::cmp::Reverse;

use super::inventory::{Function, Inventory};
use super::roles::{KnownTypes, PoolError, Role, Takeover};
use crate::probe::dwarf::is_library;
use crate::words::{printable, shell_word};

const MOST_NEAR_NAMES: usize = 5;
const LEAST_LIKENESS: f64 = 0.75;
const MOST_SUGGESTIONS: usize = 3;
const POOLS: [&str; 8] = [
    "pool", "arena", "slab", "region", "zone", "freelist", "bump", "obstack",
];
/// The likeliest first.
const TAKING: [&str; 8] = [
    "alloc", "allocate", "get", "acquire", "take", "obtain", "new", "push",
];
const GIVING: [&str; 8] = [
    "free",
    "deallocate",
    "put",
    "release",
    "give",
    "return",
    "recycle",
    "delete",
];
const CLEARING: [&str; 2] = ["reset", "clear"];

fn own_functions<'a>(files: &[&'a Inventory]) -> Vec<&'a Function> {
    let all = files.iter().flat_map(|file| &file.functions);
    all.filter(|function| !is_library(&function.file.to_string_lossy()))
        .collect()
}

/// The names that are most like one that matches nothing.
pub fn near_names(files: &[&Inventory], given: &str) -> Vec<String> {
    let given = given.to_lowercase();
    let mut near = Vec::new();
    for function in own_functions(files) {
        let name = function.name.to_lowercase();
        let own = name.rsplit("::").next().unwrap_or(&name);
        let likeness = strsim::jaro_winkler(&name, &given).max(strsim::jaro_winkler(own, &given));
        if likeness >= LEAST_LIKENESS || name.contains(&given) {
            near.push((likeness, printable(&function.name).into_owned()));
        }
    }
    near.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    near.dedup_by(|a, b| a.1 == b.1);
    near.into_iter()
        .take(MOST_NEAR_NAMES)
        .map(|(_, name)| name)
        .collect()
}

/// The words of a function's own name, in `snake_case` or `camelCase`.
fn words_of(function: &Function) -> Vec<String> {
    let mut spaced = String::new();
    for c in function
        .name
        .rsplit("::")
        .next()
        .unwrap_or_default()
        .chars()
    {
        if c.is_uppercase() {
            spaced.push('_');
        }
        spaced.extend(c.to_lowercase());
    }
    spaced.split(['_', ' ']).map(String::from).collect()
}

/// `palloc` is a form of `alloc`, and `pfree` of `free`.
fn is_form_of(word: &str, verb: &str) -> bool {
    word == verb
        || ["alloc", "free"].contains(&verb) && word.ends_with(verb) && !word.ends_with("realloc")
}

/// The place among `verbs` of the first that its name has.
fn verb_of(function: &Function, verbs: &[&str]) -> Option<usize> {
    let words = words_of(function);
    verbs
        .iter()
        .position(|verb| words.iter().any(|word| is_form_of(word, verb)))
}

/// Its name without the verbs, which `node_alloc` and `free_node` share.
fn subject_of(function: &Function) -> Vec<String> {
    let verbs = [&TAKING[..], &GIVING, &CLEARING].concat();
    let mut words = words_of(function);
    words.retain(|word| !word.is_empty() && !verbs.iter().any(|verb| is_form_of(word, verb)));
    words
}

fn takes_result_of(free: &Function, alloc: &Function) -> bool {
    let made = alloc.result.target().map(|target| &target.name);
    let mut taken = free.parameters.iter().filter_map(|it| it.kind.target());
    taken.any(|target| target.size.is_none() || Some(&target.name) == made)
}

/// `struct page *new_page(size_t size)` may make that many pages, or one with that many bytes.
fn has_doubtful_size(alloc: &Function, takeover: &Takeover) -> bool {
    let mut names = alloc.parameters.iter().map(|it| it.name.to_lowercase());
    takeover.size.is_some() && takeover.unit > 1 && names.any(|name| name.contains("size"))
}

fn is_in_pools_file(function: &Function) -> bool {
    let file = function.file.file_name().unwrap_or_default();
    let file = file.to_string_lossy().to_lowercase();
    POOLS.iter().any(|word| file.contains(word)) || file.contains("alloc")
}

/// The likeliest function to play `role` in the pool of `alloc`. Its name has one of `verbs`.
fn partner_of<'a>(
    alloc: &Function,
    functions: &[&'a Function],
    verbs: &[&str],
    role: Role,
) -> Option<&'a Function> {
    // A file about other things has many functions that free, so there they must pair up.
    let must_pair = alloc.class.is_none() && !is_in_pools_file(alloc);
    let subject = subject_of(alloc);
    let mut candidates = Vec::new();
    for &other in functions {
        if other.file != alloc.file || other.class != alloc.class {
            continue;
        }
        let Some(verb) = verb_of(other, verbs) else {
            continue;
        };
        let is_pair = || {
            subject_of(other) == subject && (role != Role::Free || takes_result_of(other, alloc))
        };
        let fits = Takeover::of(other, role, None, &KnownTypes::default()).is_ok();
        if fits && (!must_pair || is_pair()) {
            let letters = other.name.bytes().zip(alloc.name.bytes());
            let shared = letters.take_while(|(a, b)| a == b).count();
            candidates.push(((Reverse(shared), verb), other));
        }
    }
    let best = candidates.into_iter().min_by_key(|(rank, _)| *rank);
    best.map(|(_, function)| function)
}

/// The flags that would record what looks like a pool, for each that there seems to be.
pub fn suggestions(files: &[&Inventory]) -> Vec<String> {
    let functions = own_functions(files);
    let mut found = Vec::new();
    for &alloc in &functions {
        let Some(verb) = verb_of(alloc, &TAKING) else {
            continue;
        };
        let unit = match Takeover::of(alloc, Role::Alloc, None, &KnownTypes::default()) {
            Ok(takeover) if has_doubtful_size(alloc, &takeover) => continue,
            Ok(_) => "",
            Err(PoolError::NoSize(_)) => " --unit BYTES",
            Err(_) => continue,
        };
        let free = partner_of(alloc, &functions, &GIVING, Role::Free);
        let reset = partner_of(alloc, &functions, &CLEARING, Role::Reset);
        let name = alloc.name.to_lowercase();
        let is_pool = is_in_pools_file(alloc) || POOLS.iter().any(|word| name.contains(word));
        let is_alloc_and_free = free.is_some() && TAKING[verb].starts_with("alloc");
        if !is_pool && !is_alloc_and_free {
            continue;
        }
        let mut flags = format!("--alloc {}", shell_word(&alloc.name));
        for (flag, function) in [("free", free), ("reset", reset)] {
            if let Some(function) = function {
                flags += &format!(" --{flag} {}", shell_word(&function.name));
            }
        }
        let rank = (
            !is_pool,
            free.is_none() && reset.is_none(),
            verb,
            alloc.name.len(),
        );
        found.push((rank, (&alloc.file, &alloc.class), flags + unit));
    }
    found.sort();
    let mut homes = Vec::new();
    found.retain(|(_, home, _)| {
        let is_new = !homes.contains(home);
        homes.push(*home);
        is_new
    });
    found
        .into_iter()
        .take(MOST_SUGGESTIONS)
        .map(|(.., flags)| flags)
        .collect()
}
