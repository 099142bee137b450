//! A lesson, ready to be shown.

use super::{Question, Stage};

#[derive(Clone, Debug)]
pub struct Lesson {
    /// What progress is remembered under; `None` if it is not.
    pub name: Option<String>,
    pub title: String,
    /// There is at least one.
    pub pages: Vec<Page>,
}

impl Lesson {
    pub fn questions(&self) -> Vec<&Question> {
        self.pages.iter().flat_map(|page| &page.question).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Page {
    pub look: Option<Look>,
    pub text: String,
    pub stage: Stage,
    pub question: Option<Question>,
}

/// The pane that a page points at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Memory,
    Steps,
    Bytes,
    Counters,
    Operations,
}
