//! All that a user can ask of the inspector, and the typed form of it.

mod parse;
mod values;

pub use parse::{COMMANDS, line_needs_whole_file, parse, typed_words};
pub use values::{
    AllocatorCommand, Command, CourseCommand, EditCommand, FindCommand, Landmark, LookCommand,
    TimeCommand,
};
