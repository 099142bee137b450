//! `poolscope show`.

use std::io::Write;
use std::time::Duration;

use super::args::{Appearance, Reading, Replay};
use super::failure::Failure;
use super::output::tell;
use super::progress::{Progress, load};
use crate::engine::Deadline;
use crate::tui::{App, Keeper, Session};
use crate::view::export;
use crate::view::theme::Theme;
use crate::words::{counted, quoted};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Ansi,
    Svg,
}

/// Print one frame of the inspector, by default the last
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope show sample:fixed --at 12 --step 3\n  poolscope show sample:ring --format svg --theme light > ring.svg"
)]
pub struct Show {
    #[command(flatten)]
    replay: Replay,
    /// Show the state after this many operations
    #[arg(long, value_name = "N")]
    at: Option<u32>,
    /// Stop after this many steps of that operation
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    step: Option<u32>,
    /// Columns and rows
    #[arg(long, default_value = "120x36", value_parser = frame_size)]
    size: (u16, u16),
    /// How to write it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Run an inspector command first, such as 'split general' or 'select a'
    #[arg(long = "do", value_name = "COMMAND")]
    commands: Vec<String>,
    #[command(flatten)]
    appearance: Appearance,
    #[command(flatten)]
    reading: Reading,
}

fn frame_size(text: &str) -> Result<(u16, u16), &'static str> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=1000).contains(side));
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(columns, rows)| side(columns).zip(side(rows)));
    size.ok_or("write COLUMNSxROWS, each from 1 to 1000, such as 120x36")
}

/// Lets the app finish its long work, with progress on standard error.
fn settle(app: &mut App) {
    let mut progress = Progress::new();
    while let Some(activity) = app.progress() {
        progress.show(|| activity.to_string());
        app.work(Deadline::after(Duration::from_millis(100)));
    }
    app.finish_work();
}

pub fn show(args: &Show, out: &mut impl Write) -> Result<(), Failure> {
    let mut trace = args.reading.open(&args.replay.file, false)?;
    let choice = trace.choose(args.replay.allocator.as_ref());
    let script = load(&mut trace)?;
    choice.reason().into_iter().for_each(tell);
    let (len, position) = (script.ops.len(), args.at.unwrap_or(script.ops.len()));
    if position > len {
        return Err(Failure::Unusable(format!(
            "{}: has {}, so --at can be 0 to {len}",
            trace.name,
            counted(len, "operation")
        )));
    }
    let mut session = Session::new(choice.spec, script, Keeper::default());
    (session.title, session.position, session.step) = (
        Some(trace.name),
        position,
        args.step.map(|step| step as usize),
    );
    session.unit = session.spec().unit().unwrap_or(trace.common_size);
    // A picture is not for this terminal, so only flags decide how it looks.
    let looks = if args.format == Format::Svg {
        args.appearance.as_given()
    } else {
        args.appearance.looks()
    };
    let mut app = App::new(session, looks, None);
    app.resize(args.size.0, args.size.1);
    settle(&mut app);
    if args.step.is_some_and(|step| step as usize > app.steps()) {
        return Err(Failure::Unusable(format!(
            "operation {position} has only {}",
            counted(app.steps() as u64, "step")
        )));
    }
    for command in &args.commands {
        app.execute(command)
            .map_err(|error| Failure::Unusable(format!("--do {}: {error}", quoted(command))))?;
        settle(&mut app);
    }
    app.hush();
    let screen = app.screenshot();
    let text = match args.format {
        Format::Text => export::to_text(&screen),
        Format::Ansi => export::to_ansi(&screen),
        Format::Svg => export::to_svg(&screen, Some(looks.theme) == Theme::named("light")),
    };
    Ok(out.write_all(text.as_bytes())?)
}
