//! Finds the circles in a graph of files.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// For each file, the files that it imports from.
pub type Imports<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// The shortest circle through each import. Each starts and ends with the same file.
pub fn circles<'a>(imports: &Imports<'a>) -> BTreeSet<Vec<&'a str>> {
    let mut found = BTreeSet::new();
    for (file, imported) in imports {
        for next in imported {
            if let Some(mut circle) = shortest_way(imports, next, file) {
                // Start at the first by name, so that a circle is listed once.
                let first = (0..circle.len()).min_by_key(|&index| circle[index]);
                circle.rotate_left(first.unwrap());
                circle.push(circle[0]);
                found.insert(circle);
            }
        }
    }
    found
}

fn shortest_way<'a>(imports: &Imports<'a>, from: &'a str, to: &str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::from([from]);
    let mut ways = VecDeque::from([vec![from]]);
    while let Some(way) = ways.pop_front() {
        let last = way[way.len() - 1];
        if last == to {
            return Some(way);
        }
        for &next in &imports[last] {
            if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}
