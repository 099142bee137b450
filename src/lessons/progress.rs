//! How far a student has got. The file has a line for each lesson: the page reached or `done`, and
//! then the lesson's name.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs};

use super::Lesson;
use crate::session::save_as;

const FILE: &str = "course.txt";
const DONE: &str = "done";

#[derive(PartialEq)]
enum Reached {
    /// Counted from 0.
    Page(usize),
    Done,
    /// A word that means nothing to this version. It is written back as it was.
    Unknown(String),
}

impl Reached {
    fn parse(word: &str) -> Self {
        match word.parse() {
            Ok(page) => Self::Page(page),
            Err(_) if word == DONE => Self::Done,
            Err(_) => Self::Unknown(word.into()),
        }
    }
}

impl fmt::Display for Reached {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Page(page) => write!(f, "{page}"),
            Self::Done => f.write_str(DONE),
            Self::Unknown(word) => f.write_str(word),
        }
    }
}

pub struct Progress {
    by_lesson: BTreeMap<String, Reached>,
}

impl Progress {
    pub fn load(state_dir: Option<&Path>) -> Self {
        let mut by_lesson = BTreeMap::new();
        if let Some(folder) = state_dir
            && let Ok(text) = fs::read_to_string(folder.join(FILE))
        {
            for line in text.lines() {
                if let Some((word, name)) = line.split_once(' ') {
                    by_lesson.insert(name.into(), Reached::parse(word));
                }
            }
        }
        Self { by_lesson }
    }

    /// A page past the last means that the lesson is done, and it stays so when taken again.
    pub fn save(state_dir: Option<&Path>, lesson: &Lesson, page: usize) {
        let (Some(folder), Some(name)) = (state_dir, &lesson.name) else {
            return;
        };
        let mut progress = Self::load(state_dir);
        if progress.is_done(lesson) {
            return;
        }
        let reached = if page < lesson.pages.len() {
            Reached::Page(page)
        } else {
            Reached::Done
        };
        progress.by_lesson.insert(name.clone(), reached);
        // The course is still worth taking on a machine where nothing can be written.
        let _ = fs::create_dir_all(folder);
        let _ = save_as(&folder.join(FILE), true, |out| {
            for (name, reached) in &progress.by_lesson {
                writeln!(out, "{reached} {name}")?;
            }
            Ok(())
        });
    }

    fn reached(&self, lesson: &Lesson) -> Option<&Reached> {
        self.by_lesson.get(lesson.name.as_ref()?)
    }

    pub fn is_done(&self, lesson: &Lesson) -> bool {
        self.reached(lesson) == Some(&Reached::Done)
    }

    pub fn page_to_resume(&self, lesson: &Lesson) -> usize {
        match self.reached(lesson) {
            Some(&Reached::Page(page)) if page < lesson.pages.len() => page,
            _ => 0,
        }
    }

    pub fn describe(&self, lesson: &Lesson) -> String {
        if self.is_done(lesson) {
            return DONE.into();
        }
        match self.page_to_resume(lesson) {
            0 => String::new(),
            page => format!("page {} of {}", page + 1, lesson.pages.len()),
        }
    }
}
