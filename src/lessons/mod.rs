//! Lessons: pages of text, each with a state for the inspector to show and perhaps a question.
//! A lesson file holds no answers. They are found by running the engine as the file is read.

mod answer;
mod blocks;
mod course;
mod error;
mod homework;
mod lesson;
mod marking;
mod parse;
mod practice;
mod program;
mod progress;
mod quantity;
mod question;
mod recording;
mod rehearsal;
mod stage;

pub use course::{built_in, built_in_lesson, find_built_in};
pub use homework::homework;
pub use lesson::{Lesson, Look, Page};
pub use marking::{Mark, Marks, mark};
pub use parse::parse;
pub use practice::practice;
pub use progress::Progress;
pub use question::Question;
pub use stage::Stage;
