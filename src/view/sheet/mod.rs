//! Lists that open over the panes: what each holds, and how one is drawn.

mod chooser;
mod comparison;
mod course;
mod faults;
mod help;
mod history;
mod output;
mod overlay;
mod rows;

pub use chooser::{CHOOSER_KEY, chooser};
pub use comparison::comparison;
pub use course::CourseMenu;
pub use faults::faults;
pub use help::{KeyGroup, KeyHelp, help};
pub use history::{HISTORY_LENGTH, History};
pub use output::{compiler_output, output};
pub use overlay::Overlay;
pub use rows::{Pick, Sheet};
