//! Looks for a bug in the user's allocator, and scores it if there is none.

mod case;
mod checker;
mod goals;
mod hot_lines;
mod milestones;
mod plan;
mod quality;
mod reduce;
mod score;
mod sizes;
mod tester;
mod workloads;

pub use case::Case;
pub use goals::{GOALS_FILE, Goal, parse_goals};
pub use hot_lines::HotLine;
pub use milestones::Milestone;
pub use plan::{Report, UserTrace, Verdict, check};
pub use score::{Figures, Score};
