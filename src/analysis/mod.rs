//! Answers that take many replays: which allocator, which options, and which operations matter.

mod advise;
pub mod check;
mod compare;
mod monitor;
mod parallel;
mod profile;
mod profiler;
mod shrink;

pub use advise::{Advice, Candidate, advise};
pub use compare::{Limits, Score, lineup, lineup_beside, score_all};
pub use monitor::Monitor;
pub use profile::{Profile, Requests};
pub use profiler::Profiler;
pub use shrink::{fails_with, first_fault, shrink};
