//! The parts of the inspector. Each keeps its own state private, and handles its own commands.
//!
//! A handler may use the few parts in [`Shared`]. Whatever else must follow from a command, it
//! returns as an [`Effect`], so that components need not know of each other.

pub mod allocators;
mod background;
mod builder;
mod command_line;
mod course;
mod editor;
mod effect;
mod exit;
mod finder;
mod jobs;
mod open_lesson;
mod playback;
mod popup;
pub mod saving;
mod shared;
mod status;
mod stopwatch;
mod viewpoint;
mod window;

pub use builder::Builder;
pub use command_line::{CommandLine, Purpose};
pub use course::Course;
pub use editor::Editor;
pub use effect::{Effect, Handled};
pub use exit::Exit;
pub use finder::Finder;
pub use jobs::Jobs;
pub use open_lesson::OpenLesson;
pub use playback::Playback;
pub use popup::Popup;
pub use shared::Shared;
pub use stopwatch::Stopwatch;
