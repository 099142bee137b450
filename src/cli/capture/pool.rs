//! The flags with which `capture` finds a pool inside the program.

use crate::tape::PoolSettings;
use crate::words::parse_size;

#[derive(clap::Args)]
#[command(next_help_heading = "Recording a pool, in a program built with `poolscope cc`")]
#[group(id = "pool", multiple = true, conflicts_with_all = ["with", "live"])]
pub struct PoolFlags {
    /// A function that hands out an object, such as pool_get or Pool::get; may be repeated
    #[arg(long, value_name = "FUNCTION")]
    alloc: Vec<String>,
    /// One that takes an object back
    #[arg(long, value_name = "FUNCTION", requires = "alloc")]
    free: Vec<String>,
    /// One that resizes an object
    #[arg(long, value_name = "FUNCTION", requires = "alloc")]
    realloc: Vec<String>,
    /// One that ends all the objects of its pool
    #[arg(long, value_name = "FUNCTION", requires = "alloc")]
    reset: Vec<String>,
    /// Another that is part of the pool, and may touch its free memory
    #[arg(long, value_name = "FUNCTION")]
    inside: Vec<String>,
    /// One that returns how many bytes of an object may be used, as malloc_usable_size does
    #[arg(long, value_name = "FUNCTION", requires = "alloc")]
    usable: Vec<String>,
    /// Check the other functions of the pool's source file too
    #[arg(long)]
    strict: bool,
    /// The size of an object, where the call does not give one: a number, or the member or template
    /// argument of the pool's type that holds it
    #[arg(long, value_name = "BYTES|MEMBER", requires = "alloc", value_parser = unit)]
    unit: Option<Unit>,
    /// Follow Valgrind's annotations [default: if PROGRAM itself has any]
    #[arg(long, conflicts_with = "alloc")]
    annotations: bool,
    /// Hold each free back until N more have come, so that stale pointers stay stale
    #[arg(long, value_name = "N", requires = "free")]
    delay_frees: Option<u64>,
    /// Keep only the last N operations before the first fault, or the end
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    keep_last: Option<u32>,
}

#[derive(Clone)]
enum Unit {
    Bytes(u64),
    Member(String),
}

fn unit(text: &str) -> Result<Unit, &'static str> {
    if text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return Ok(Unit::Member(text.into()));
    }
    let size = parse_size(text).filter(|&size| size > 0);
    size.map(Unit::Bytes)
        .ok_or("write a size of at least 1, such as 48 or 4K, or a member's name")
}

impl PoolFlags {
    pub fn are_given(&self) -> bool {
        self.annotations || self.settings() != PoolSettings::default()
    }

    pub fn settings(&self) -> PoolSettings {
        let (unit, unit_member) = match self.unit.clone() {
            Some(Unit::Bytes(bytes)) => (Some(bytes), None),
            Some(Unit::Member(name)) => (None, Some(name)),
            None => (None, None),
        };
        PoolSettings {
            alloc: self.alloc.clone(),
            free: self.free.clone(),
            realloc: self.realloc.clone(),
            reset: self.reset.clone(),
            inside: self.inside.clone(),
            usable: self.usable.clone(),
            is_strict: self.strict,
            unit,
            unit_member,
            delay_frees: self.delay_frees.unwrap_or(0),
            keep_last: self.keep_last,
        }
    }
}
