//! Times allocators on native memory.

mod benchmark;
mod contender;
mod effort;
mod gain;
#[allow(unsafe_code)]
mod program;
mod race;
#[allow(unsafe_code)]
mod rounds;
mod script;
#[allow(unsafe_code)]
mod subject;
mod timing;

pub use benchmark::Benchmark;
pub use contender::Contender;
pub use effort::Effort;
#[cfg(test)]
pub use gain::Gain;
pub use gain::{Gains, time_gains};
pub use race::{Standing, race};
pub use script::{FEWEST_TRUSTED_CALLS, ScriptTiming, contenders_for_script, time_script};
pub use subject::Subject;
pub use timing::Timing;
