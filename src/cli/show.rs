//! `poolscope show`.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use ratatui::layout::Size as WindowSize;

use ratatui::buffer::Buffer;

use super::args::{Appearance, Reading, Replay};
use super::choice::choose;
use super::failure::Failure;
use super::output::tell;
use super::progress::{ProgressLine, load};
use super::replay_page::ReplayPage;
use super::whereabouts::Whereabouts;
use crate::engine::Deadline;
use crate::tui::{App, Inspection, Keeper};
use crate::view::export;
use crate::view::layout::Pane;
use crate::view::theme::Theme;
use crate::words::{counted, quoted, shown_path};

const MOST_COLUMNS_OR_ROWS: u16 = 1000;
const MOST_ANIMATED_STEPS: usize = 24;
/// How long work may go on between two reports of its progress.
const SLICE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum PictureFormat {
    Text,
    Ansi,
    Svg,
    /// An SVG that plays 24 steps, from --at on
    Animation,
    /// A page that replays up to 200 operations
    Html,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PaneName {
    Memory,
    Steps,
    Bytes,
    Counters,
    Operations,
}

impl From<PaneName> for Pane {
    fn from(name: PaneName) -> Self {
        match name {
            PaneName::Memory => Self::Memory,
            PaneName::Steps => Self::Steps,
            PaneName::Bytes => Self::Bytes,
            PaneName::Counters => Self::Counters,
            PaneName::Operations => Self::Operations,
        }
    }
}

/// Print one frame of the inspector, by default the last, or a replay as a web page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope show sample:fixed --at 12 --step 3\n  \
                  poolscope show sample:ring --format svg --theme light > ring.svg\n  \
                  poolscope show sample:buddy --format html > buddy.html"
)]
pub struct Show {
    #[command(flatten)]
    replay: Replay,
    #[command(flatten)]
    whereabouts: Whereabouts,
    /// Columns and rows
    #[arg(long, default_value = "120x36", value_parser = frame_size)]
    size: WindowSize,
    /// How to write it
    #[arg(long, value_enum, default_value = "text")]
    format: PictureFormat,
    /// Print only this pane, in no more rows than it needs
    #[arg(long, value_enum, value_name = "NAME", ignore_case = true)]
    pane: Option<PaneName>,
    /// Run an inspector command first, such as 'split general' or 'select a'
    #[arg(long = "do", value_name = "COMMAND")]
    commands: Vec<String>,
    #[command(flatten)]
    appearance: Appearance,
    #[command(flatten)]
    reading: Reading,
}

fn frame_size(text: &str) -> Result<WindowSize, String> {
    let length = |text: &str| {
        text.parse()
            .ok()
            .filter(|length| (1..=MOST_COLUMNS_OR_ROWS).contains(length))
    };
    if let Some((columns, rows)) = text.split_once(['x', 'X', '×'])
        && let (Some(columns), Some(rows)) = (length(columns), length(rows))
    {
        return Ok(WindowSize::new(columns, rows));
    }
    Err(format!(
        "write COLUMNSxROWS, each from 1 to {MOST_COLUMNS_OR_ROWS}, such as 120x36"
    ))
}

/// Lets the app finish its long work, with progress on standard error.
fn settle(app: &mut App) {
    let mut progress = ProgressLine::new();
    while let Some(activity) = app.activity() {
        progress.show(|| activity.to_string());
        app.work(Deadline::after(SLICE));
    }
    app.finish_work();
}

/// Reads the whole file, and goes to the position and step that were asked for.
fn inspection_of(args: &Show) -> Result<Inspection, Failure> {
    let mut trace = args.replay.open(&args.reading)?;
    let choice = choose(&mut trace, args.replay.allocator.as_ref())?;
    let script = load(&mut trace)?;
    if let Some(reason) = choice.reason {
        tell(reason);
    }
    let mut inspection = Inspection::of_trace(choice.allocator, script, &trace, Keeper::default());
    args.whereabouts.go(&mut inspection, &trace.name)?;
    Ok(inspection)
}

/// A screen for each step, from the first of the operation at `first`.
fn screens_from(first: u32, app: &mut App) -> Vec<Buffer> {
    let (end, mut screens) = (app.inspection().end(), Vec::new());
    for position in first.min(end)..=end {
        app.visit(position, None);
        for step in (1..app.inspection().steps()).map(Some).chain([None]) {
            app.visit(position, step);
            screens.push(app.screenshot());
            if screens.len() == MOST_ANIMATED_STEPS {
                return screens;
            }
        }
    }
    screens
}

pub fn show(args: &Show, out: &mut impl Write) -> Result<(), Failure> {
    // A picture is not for this terminal, so only flags decide how it looks.
    let looks = if !matches!(args.format, PictureFormat::Text | PictureFormat::Ansi) {
        args.appearance.as_given()
    } else {
        args.appearance.looks()
    };
    let mut app = App::new(inspection_of(args)?, looks, None);
    app.show_only(args.pane.map(Pane::from));
    app.resize(args.size.width, args.size.height);
    settle(&mut app);
    let (position, steps) = (app.inspection().position(), app.inspection().steps());
    if args
        .whereabouts
        .step
        .is_some_and(|step| step as usize > steps)
    {
        return Err(Failure::Unusable(format!(
            "operation {position} has only {}",
            counted(steps as u64, "step")
        )));
    }
    for command in &args.commands {
        app.execute(command)
            .map_err(|error| Failure::Unusable(format!("--do {}: {error}", quoted(command))))?;
        settle(&mut app);
        if let Some(error) = app.take_build_error() {
            return Err(error.into());
        }
    }
    app.clear_status();
    let is_light = Some(looks.theme) == Theme::named("light");
    let mut screen = app.screenshot();
    if args.pane.is_some() {
        screen = export::without_empty_rows(&screen);
    }
    let text = match args.format {
        PictureFormat::Text => export::to_text(&screen),
        PictureFormat::Ansi => export::to_ansi(&screen),
        PictureFormat::Svg => export::to_svg(&screen, is_light),
        PictureFormat::Animation => {
            let first = if args.whereabouts.is_given() {
                app.inspection().position()
            } else {
                1
            };
            export::to_moving_svg(&screens_from(first, &mut app), is_light)
        }
        PictureFormat::Html => {
            // A page is for others to see, so it does not name the user's folders.
            let file = args.replay.file.file_name().unwrap_or_default();
            let page = ReplayPage {
                file: &shown_path(Path::new(file)),
                is_light,
                has_bars: args.pane.is_none() && args.size.height > 2,
                opens_here: args.whereabouts.is_given(),
            };
            page.html(&mut app)
        }
    };
    Ok(out.write_all(text.as_bytes())?)
}
