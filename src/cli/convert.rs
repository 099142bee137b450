//! `poolscope convert`.

use std::io::Write;

use super::args::{Destination, Reading, Replay};
use super::failure::Failure;
use super::output::{refuse_same_file, tell};
use super::progress::load;
use crate::engine::Wanted;
use crate::import::GUESSED_PAIRS_COMMENT;
use crate::words::{counted, shown_path};

/// Write any trace as a .pool file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolscope convert app.trace --sizes ..64 -o small.pool")]
pub struct Convert {
    #[command(flatten)]
    replay: Replay,
    #[command(flatten)]
    to: Destination,
    #[command(flatten)]
    reading: Reading,
}

pub fn convert(args: &Convert, out: &mut impl Write) -> Result<(), Failure> {
    refuse_same_file(&args.replay.file, &args.to.output)?;
    let mut trace = args.replay.open(&args.reading)?;
    let script = load(&mut trace)?;
    let spec = match &args.replay.allocator {
        Some(Wanted::BuiltIn(spec)) => Some(spec),
        // A file that named source code could not be opened.
        Some(Wanted::Source(_)) => None,
        None => trace.spec.as_ref(),
    };
    args.to.write(out, |out| {
        script.write_to(&mut *out, spec)?;
        if trace.summary.pairs_are_guessed {
            writeln!(out, "{GUESSED_PAIRS_COMMENT}")?;
        }
        Ok(())
    })?;
    if !args.to.is_stdout() {
        tell(format_args!(
            "wrote {} to {}",
            counted(script.ops.len(), "operation"),
            shown_path(&args.to.output)
        ));
    }
    Ok(())
}
