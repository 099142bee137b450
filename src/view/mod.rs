//! Everything that draws without a terminal: the scene that is decoded from the bytes, its picture,
//! the panes, bars and sheets around that, the themes, and export as text or SVG.

pub mod bars;
pub mod export;
mod highlight;
pub mod layout;
pub mod panes;
pub mod pen;
pub mod picture;
pub mod scene;
pub mod sheet;
pub mod theme;
