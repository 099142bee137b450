#![allow(dead_code, unused_imports)]
mod allocators;
mod analysis;
mod cli;
mod engine;
mod import;
mod memory;
mod session;
mod words;

pub use cli::main;
