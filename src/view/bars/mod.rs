//! The lines around the panes: the allocators above, and the status and the keys below.

mod footer;
mod header;
mod status;

pub use footer::{KeyHint, TypedLine, draw_key_hints};
pub use header::{Header, Tab};
pub use status::{Activity, Message, PromptHint, RecordingState, StatusBar, Tone, Track};
