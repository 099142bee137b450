//! What real code did: its events, the symbols and source that explain them, and their file.

mod call_site;
mod calls;
mod chunk;
mod event;
mod file;
mod numbers;
mod pool;
mod pool_recording;
mod program;
mod reel;
mod request;
mod specimen;
mod symbols;

pub use call_site::{StackFrame, call_site};
pub use calls::{CallEvent, CallReader, put_site, put_stack_site};
pub use chunk::{MAGIC, TapeError};
pub use event::{Change, Death, Event, Events, Happening, Origin};
pub use file::{Recording, TapeWriter};
pub use numbers::put_number;
pub use pool::{
    Act, Actor, Deed, End, Holding, Misuse, Place, PoolEvent, PoolLedger, PoolObject, PoolReader,
    PoolSettings, PoolSymbols, Window, Witness, Wrong,
};
pub use pool_recording::PoolRecording;
pub use program::{
    CommandLine, Ending, Fate, Part, ProgramReader, ProgramWriter, Stream, is_program_tape,
};
pub use reel::{Exchange, Reel, Reply};
pub use request::Request;
pub use specimen::{BlockFormat, Habits, InitResult, Interface, Rounding, Specimen, UsedFlag};
pub use symbols::{CodeRange, Global, Member, SourceFile, SourceLine, Struct, Symbols};
