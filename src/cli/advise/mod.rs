//! `poolscope advise`.

mod code;
mod conclusion;
mod json;
mod text;

use std::io::Write;
use std::path::PathBuf;

use super::args::Reading;
use super::failure::Failure;
use super::output::write_json;
use super::progress::{load_and_profile, replaying, watching};
use crate::allocators::Spec;
use crate::analysis;
use crate::bench::time_gains;
use conclusion::Conclusion;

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
    let unsized_as = trace.choose(None).spec.default_size();
    let (script, profile) = load_and_profile(&mut trace, unsized_as)?;
    let advice = watching(replaying, |monitor| {
        analysis::advise(&script.ops, profile, monitor)
    });
    let finalists = advice.finalists().into_iter();
    let specs: Vec<Spec> = finalists
        .filter_map(|score| score.allocator.spec().cloned())
        .collect();
    let gains = watching(
        |_| "timing the best".into(),
        |_| time_gains(&specs, &script.ops),
    );
    let conclusion = Conclusion::new(&advice, &trace.summary, gains);
    if args.json {
        write_json(out, &json::advice(&conclusion, &script.catalog))?;
    } else {
        text::write_advice(out, &trace.name, &conclusion, &script.catalog)?;
    }
    Ok(())
}
