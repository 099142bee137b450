//! The panes. Each is a struct that borrows what it shows, and draws itself on a [`Panel`].

mod bytes;
mod chart;
mod counters;
mod explanation;
mod gauge;
mod lesson;
mod memory;
mod operations;
mod panel;
mod source;
mod steps;
mod strip;

pub use bytes::BytesPane;
pub use counters::CountersPane;
pub use lesson::{LessonPane, Verdict};
pub use memory::{Greeting, MemoryPane, grain_for};
pub use operations::OperationsPane;
pub use panel::{Emphasis, Panel};
pub use steps::StepsPane;
pub use strip::StripPane;
