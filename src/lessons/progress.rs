//! How far a student has got. The file has a line for each lesson: the page reached or `done`, then its name.

use std::collections::BTreeMap;
use std::path::Path;

use super::Lesson;
use crate::session::save_as;

const FILE: &str = "course.txt";
const DONE: &str = "done";

pub struct Progress(BTreeMap<String, String>);

impl Progress {
    pub fn load(state_dir: Option<&Path>) -> Self {
        let text = state_dir
            .and_then(|folder| std::fs::read_to_string(folder.join(FILE)).ok())
            .unwrap_or_default();
        Self(
            text.lines()
                .filter_map(|line| line.split_once(' '))
                .map(|(state, name)| (name.into(), state.into()))
                .collect(),
        )
    }

    /// A page past the last means that the lesson is done, and it stays so when taken again.
    pub fn save(state_dir: Option<&Path>, lesson: &Lesson, page: usize) {
        let mut progress = Self::load(state_dir);
        let Some((folder, name)) = state_dir
            .zip(lesson.name.clone())
            .filter(|_| !progress.is_done(lesson))
        else {
            return;
        };
        progress.0.insert(
            name,
            if page < lesson.pages.len() {
                page.to_string()
            } else {
                DONE.into()
            },
        );
        // The course is still worth taking on a machine where nothing can be written.
        let _ = std::fs::create_dir_all(folder);
        let _ = save_as(&folder.join(FILE), true, |out| {
            progress
                .0
                .iter()
                .try_for_each(|(name, state)| writeln!(out, "{state} {name}"))
        });
    }

    fn state(&self, lesson: &Lesson) -> Option<&str> {
        self.0.get(lesson.name.as_ref()?).map(String::as_str)
    }

    pub fn is_done(&self, lesson: &Lesson) -> bool {
        self.state(lesson) == Some(DONE)
    }

    pub fn page_to_resume(&self, lesson: &Lesson) -> usize {
        self.state(lesson)
            .and_then(|page| page.parse().ok())
            .filter(|&page| page < lesson.pages.len())
            .unwrap_or(0)
    }

    pub fn describe(&self, lesson: &Lesson) -> String {
        match self.page_to_resume(lesson) {
            _ if self.is_done(lesson) => DONE.into(),
            0 => String::new(),
            page => format!("page {} of {}", page + 1, lesson.pages.len()),
        }
    }
}
