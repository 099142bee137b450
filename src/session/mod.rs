//! Operations, the `.pool` language that spells them, and the recorder that keeps them.

mod aside;
mod catalog;
mod ids;
mod limits;
mod log;
mod op;
mod parse;
mod recorder;
mod save;
mod script;
mod state_dir;
mod subject;
mod syntax;
mod workload;
mod write;

pub use aside::Aside;
pub use catalog::{Catalog, Label};
pub use ids::{NameId, SiteId};
pub use limits::{DEEPEST_SCOPE, FORMAT_VERSION, LARGEST_SIZE, MOST_OPERATIONS, USUAL_SIZE};
pub use log::{CHUNK, Chunk, OpLog};
pub use op::{DEFAULT_BYTE, Entry, Op, Touch, stored_text};
pub use parse::{Statement, parse_line};
pub use recorder::Recorder;
pub use save::{RecordError, save_as};
pub use script::{Note, Script};
pub use state_dir::{SessionDir, state_dir};
pub use subject::Subject;
pub use syntax::{KEYWORDS, SyntaxError, TYPED_KEYWORDS};
pub use workload::{Pattern, Workload, WorkloadError};
pub use write::PoolWriter;
