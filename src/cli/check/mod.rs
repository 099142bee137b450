//! `poolscope check`.

mod card;
mod failure_report;
mod invitation;
mod json;
mod prose;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::args::{Appearance, Reading};
use super::failure::{Failure, Outcome};
use super::output::{refuse_same_file, write_json};
use super::printed::tell_output;
use super::progress::{load, watching};
use crate::analysis::Monitor;
use crate::analysis::check::{self, Case, GOALS_FILE, Goal, UserTrace, Verdict};
use crate::engine::OwnCode;
use crate::import::Input;
use crate::probe::SourceSpec;
use crate::session::{RecordError, Subject};
use crate::words::{counted, shown_path};

const EXAMPLES: &str = "\
Examples:
  poolscope check mm.c
  poolscope check mm.c:align=16 app.trace --json

Exit status: 0 clean, 1 a fault, 2 the code does not compile or grants no request.";

/// Look for a bug in your allocator, shrink it, and point at the line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// A .c, .cpp or .rs file, with any options: mm.c:align=16
    #[arg(value_parser = source_spec)]
    source: SourceSpec,
    /// Traces or .pool files to run as well as the built-in workloads
    #[arg(value_name = "TRACE")]
    traces: Vec<PathBuf>,
    /// Choose other random workloads
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Save the shrunk case as a recording
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace OUT if it exists
    #[arg(long, requires = "output")]
    force: bool,
    #[command(flatten)]
    appearance: Appearance,
    #[command(flatten)]
    reading: Reading,
}

fn source_spec(text: &str) -> Result<SourceSpec, String> {
    match SourceSpec::parse(text) {
        Some(parsed) => parsed.map_err(|error| error.to_string()),
        None => Err("name your allocator's source first: a .c, .cc, .cpp, .cxx or .rs file".into()),
    }
}

pub fn check(args: &Check, out: &mut impl Write) -> Outcome {
    refuse_to_lose_a_file(args)?;
    let goals = goals_in(folder_of(args))?;
    let traces = read_traces(args, &goals)?;
    let code = OwnCode::build(&args.source)?;
    let report = watching(describe, |monitor| {
        check::check(&code, &traces, &goals, args.seed, monitor)
    });
    let case = match &report.verdict {
        Verdict::Untested => return Err(untested(args, &report.warnings)),
        Verdict::Clean => None,
        Verdict::Fault { case, .. } | Verdict::Unsteady(case) => Some(&**case),
    };
    if let Some(case) = case {
        tell_output(&args.source.to_string(), case.deck.borrow().output());
        save_recording(args, case)?;
    }
    match case {
        _ if args.json => write_json(out, &json::report(&code, args.seed, &report, case))?,
        None => card::write_card(out, &args.source.to_string(), &report)?,
        Some(case) => {
            let page = failure_report::Page {
                looks: args.appearance.looks(),
                has_colour: io::stdout().is_terminal(),
                recording: args.output.as_deref(),
            };
            page.write(out, &report, case)?;
        }
    }
    Ok(if case.is_some() {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

fn folder_of(args: &Check) -> &Path {
    args.source.path.parent().unwrap_or(Path::new(""))
}

/// A lab keeps its milestones beside the source.
fn goals_in(folder: &Path) -> Result<Vec<Goal>, Failure> {
    let path = folder.join(GOALS_FILE);
    if !path.is_file() {
        return Ok(Vec::new());
    }
    check::parse_goals(&Input::open(&path)?.into_text()?)
        .map_err(|error| Failure::Unusable(format!("{}:{error}", shown_path(&path))))
}

/// The lab's traces, under the names that it gives them, and then the user's others.
fn read_traces(args: &Check, goals: &[Goal]) -> Result<Vec<UserTrace>, Failure> {
    let (mut traces, mut in_lab) = (Vec::new(), Vec::new());
    for name in goals.iter().flat_map(Goal::traces) {
        let path = folder_of(args).join(name);
        let script = load(&mut args.reading.open(&path)?)?;
        in_lab.extend(path.canonicalize());
        let name = name.clone();
        traces.push(UserTrace { name, script });
    }
    for file in &args.traces {
        if !file.canonicalize().is_ok_and(|file| in_lab.contains(&file)) {
            let mut trace = args.reading.open(file)?;
            let script = load(&mut trace)?;
            let name = trace.name;
            traces.push(UserTrace { name, script });
        }
    }
    Ok(traces)
}

fn describe(monitor: &Monitor) -> String {
    format!("checking, {}", counted(monitor.done(), "run"))
}

/// Said before the work, and not after it.
fn refuse_to_lose_a_file(args: &Check) -> Result<(), Failure> {
    let Some(output) = &args.output else {
        return Ok(());
    };
    if output.as_os_str() == "-" {
        return Err(Failure::Unusable(
            "a recording is not text, so -o needs a file; --json prints the reproducer".into(),
        ));
    }
    for input in args.traces.iter().chain([&args.source.path]) {
        refuse_same_file(input, output)?;
    }
    if output.is_file() && !args.force {
        return Err(RecordError::Exists(output.clone()).into());
    }
    Ok(())
}

fn save_recording(args: &Check, case: &Case) -> Result<(), Failure> {
    let Some(output) = &args.output else {
        return Ok(());
    };
    let reel = case.deck.borrow().reel();
    if reel.get(0).is_none() {
        return Err(Failure::Unusable(
            "the fault came only once, too far into a run to record; check again without -o".into(),
        ));
    }
    let subject = Subject::Taped(case.code.specimen(), &reel);
    case.script.save(subject, output, args.force)?;
    Ok(())
}

fn untested(args: &Check, warnings: &[String]) -> Failure {
    let why = match warnings.first() {
        Some(warning) => warning,
        None => "It returns null for every size from 1 B to 4 KiB, and for larger ones.",
    };
    Failure::Unusable(format!(
        "{} granted no request, so it could not be checked. {why}",
        args.source
    ))
}
