//! Lessons: pages of text, each with a state for the inspector to show and perhaps a question.
//! A lesson file holds no answers. They are found by running the engine as the file is read.

mod parse;
mod practice;
mod progress;
mod question;

pub use parse::{LessonError, parse};
pub use practice::practice;
pub use progress::Progress;
pub use question::Question;

use crate::allocators::Spec;
use crate::memory::Address;
use crate::session::Script;

macro_rules! course {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("../../assets/lessons/", $name, ".lesson")))),*] };
}

const COURSE: &[(&str, &str)] = course![
    "01-why-pools",
    "02-a-block",
    "03-many-blocks",
    "04-index-ring",
    "05-one-chain",
    "06-never-free",
    "07-arenas",
    "08-double-free",
    "09-going-backwards",
    "10-too-many-blocks",
];

#[derive(Clone, Debug)]
pub struct Lesson {
    /// What progress is remembered under; `None` if it is not.
    pub name: Option<String>,
    pub title: String,
    /// There is at least one.
    pub pages: Vec<Page>,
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

/// All that the inspector needs in order to show a page.
#[derive(Clone, Debug)]
pub struct Stage {
    pub spec: Spec,
    /// The other allocator of a split view.
    pub beside: Option<Spec>,
    pub script: Script,
    pub position: u32,
    pub step: Option<usize>,
    pub selection: Option<Address>,
    pub shows_map: bool,
}

pub fn built_in() -> Vec<Lesson> {
    let load = |(name, text): &(&str, &str)| {
        parse(Some(&name[3..]), text).expect("a test loads every built-in lesson")
    };
    COURSE.iter().map(load).collect()
}
