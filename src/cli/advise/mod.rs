//! `poolscope advise`.

mod json;
mod text;

use std::io::Write;
use std::path::PathBuf;

use super::args::Reading;
use super::failure::Failure;
use super::output::write_json;
use super::progress::{load, replaying, watching};
use crate::analysis;

const EXAMPLES: &str = "\
Examples:
  poolscope advise app.trace
  poolscope advise app.trace --site parse_node";

/// Say which pool, with which options, suits a workload
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Advise {
    /// A .pool file or a trace; - is standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn advise(args: &Advise, out: &mut impl Write) -> Result<(), Failure> {
    let mut trace = args.reading.open(&args.file)?;
    let script = load(&mut trace)?;
    let unsized_as = trace.choose(None).spec.default_size();
    let advice = watching(replaying, |monitor| {
        analysis::advise(&script.ops, unsized_as, monitor)
    });
    if args.json {
        write_json(out, &json::advice(&advice, &script.catalog))?;
    } else {
        text::write_advice(out, &trace.name, &advice, &script.catalog)?;
    }
    Ok(())
}
