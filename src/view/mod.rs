//! Everything that draws without a terminal: the scene that is decoded from the bytes, its picture,
//! the themes, and export as text or SVG.

pub mod export;
pub mod pen;
pub mod picture;
pub mod scene;
pub mod theme;
