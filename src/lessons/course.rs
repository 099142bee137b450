//! The lessons that come with poolscope.

use std::path::Path;

use super::{Lesson, parse};

struct BuiltIn {
    name: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($number:literal, $name:literal) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!(
                "../../assets/lessons/",
                $number,
                "-",
                $name,
                ".lesson"
            )),
        }
    };
}

const COURSE: [BuiltIn; 16] = [
    built_in!("01", "why-pools"),
    built_in!("02", "a-block"),
    built_in!("03", "many-blocks"),
    built_in!("04", "index-ring"),
    built_in!("05", "one-chain"),
    built_in!("06", "never-free"),
    built_in!("07", "arenas"),
    built_in!("08", "double-free"),
    built_in!("09", "going-backwards"),
    built_in!("10", "too-many-blocks"),
    built_in!("11", "headers"),
    built_in!("12", "fit"),
    built_in!("13", "coalescing"),
    built_in!("14", "segregated"),
    built_in!("15", "buddies"),
    built_in!("16", "find-the-bug"),
];

/// Every lesson, in order. Reading a lesson runs it, so this takes a moment.
pub fn built_in() -> Vec<Lesson> {
    (0..COURSE.len()).map(built_in_lesson).collect()
}

/// The lesson at `index` in [`built_in`], without reading the others.
pub fn built_in_lesson(index: usize) -> Lesson {
    let BuiltIn { name, text } = COURSE[index];
    parse(Some(name), text, Path::new("")).expect("a test loads every built-in lesson")
}

/// The lesson with this name, or this number counted from 1.
pub fn find_built_in(wanted: &str) -> Option<Lesson> {
    let number = wanted.parse::<usize>().ok();
    let is_wanted = |&index: &usize| number == Some(index + 1) || COURSE[index].name == wanted;
    (0..COURSE.len()).find(is_wanted).map(built_in_lesson)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lesson_is_found_by_its_number_or_its_name() {
        let name = |wanted| find_built_in(wanted)?.name;
        assert_eq!(name("1").as_deref(), Some("why-pools"));
        assert_eq!(name("arenas").as_deref(), Some("arenas"));
        assert_eq!([name("0"), name("17"), name("arena")], [None, None, None]);
    }
}
