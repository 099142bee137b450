//! What poolscope 0.1 offered is still there. More may be added, so no test here lists what is
//! absent. The library has a test program of its own, `released_library`.
//!
//! The `version-1` fixtures were written by that release, or checked against it. They never change.

#![cfg(all(unix, feature = "cli"))]

#[path = "../common/mod.rs"]
mod common;

mod command_line;
mod commands;
mod inspector;
mod json;
mod keys;
mod options;
mod teaching;
