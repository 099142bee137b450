//! What real code did: its events, the symbols and source that explain them, and their file.

mod call_site;
mod event;
mod file;
mod numbers;
mod reel;
mod request;
mod specimen;
mod symbols;

pub use call_site::{StackFrame, call_site};
pub use event::{Change, Death, Event, Events, Happening, Origin};
pub use file::{MAGIC, Recording, TapeError, TapeWriter};
pub use numbers::put_number;
pub use reel::{Exchange, Reel, Reply};
pub use request::Request;
pub use specimen::{BlockFormat, Habits, InitResult, Interface, Rounding, Specimen, UsedFlag};
pub use symbols::{CodeRange, Global, Member, SourceFile, SourceLine, Struct, Symbols};
