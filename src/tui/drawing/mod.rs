//! Joins the components to `view`: what each pane and bar is given to draw, and what a point on the
//! screen stands for. Nothing here changes any state.

mod mouse;
mod portrait;

pub use mouse::{click_command, wheel_command};
pub use portrait::Portrait;
