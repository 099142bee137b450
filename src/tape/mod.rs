//! What real code did: its events, the symbols and source that explain them, and their file.

mod event;
mod numbers;
mod request;

pub use event::{Change, Death, Event, Events, Happening, Origin};
pub use numbers::put_number;
pub use request::Request;
