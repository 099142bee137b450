//! `poolscope learn`.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use super::args::Appearance;
use super::failure::{Failure, Outcome};
use super::inspect::{need_terminal, present};
use super::output::write_table;
use crate::allocators::{DESIGNS, Spec};
use crate::import::Input;
use crate::lessons::{self, Lesson, Progress};
use crate::session::{Recorder, Script, SessionDir, state_dir};
use crate::tui::{App, Inspection, Keeper};
use crate::view::theme::Looks;
use crate::words::Align::Left;
use crate::words::{quoted, shown_path, table, wrap};

/// An answer is explained by the last few steps of its operation, in lines this long.
const STEPS_IN_KEY: usize = 6;
const KEY_COLUMNS: usize = 76;

/// How much of an operation a key tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    LastSteps,
    EveryStep,
}

/// Take the guided lessons
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  poolscope learn\n  poolscope learn 4\n  \
                  poolscope learn mine.lesson --check")]
pub struct Learn {
    /// A lesson's number or name, or a lesson file of your own
    lesson: Option<String>,
    /// Print one lesson a line
    #[arg(long, conflicts_with = "lesson")]
    list: bool,
    /// Start the lesson at its first page
    #[arg(long, requires = "lesson")]
    restart: bool,
    /// Only check the lesson, and print the engine's answers to its questions
    #[arg(long, requires = "lesson")]
    check: bool,
    #[command(flatten)]
    appearance: Appearance,
}

fn find(wanted: &str) -> Result<Lesson, Failure> {
    if let Some(lesson) = lessons::find_built_in(wanted) {
        return Ok(lesson);
    }
    let path = Path::new(wanted);
    if !path.exists() {
        return Err(Failure::Unusable(format!(
            "{} is neither a lesson nor a file; `poolscope learn --list` names the lessons",
            quoted(wanted)
        )));
    }
    let text = Input::open(path)?.into_text()?;
    let name = shown_path(&path.canonicalize().unwrap_or(path.into()));
    lessons::parse(Some(&name), &text, path.parent().unwrap_or(path))
        .map_err(|error| Failure::Unusable(format!("{}:{error}", shown_path(path))))
}

pub(super) fn open(lesson: Option<Lesson>, looks: Looks) -> Outcome {
    need_terminal()?;
    let keeper = Keeper::new(Recorder::in_dir(SessionDir(state_dir())), None);
    let mut app = App::new(
        Inspection::new(Spec::small(DESIGNS[0]).into(), Script::default(), keeper),
        looks,
        state_dir(),
    );
    match lesson {
        Some(lesson) => app.start_lesson(lesson),
        None => app.open_course_menu(),
    }
    present(app)
}

pub fn learn(args: &Learn, out: &mut impl Write) -> Outcome {
    match args.lesson.as_deref().map(find).transpose()? {
        Some(lesson) if args.check => write_key(out, &lesson, Detail::LastSteps)?,
        None if args.list => write_list(out)?,
        Some(lesson) if args.restart => {
            Progress::save(state_dir().as_deref(), &lesson, 0);
            return open(Some(lesson), args.appearance.looks());
        }
        lesson => return open(lesson, args.appearance.looks()),
    }
    Ok(ExitCode::SUCCESS)
}

fn write_list(out: &mut impl Write) -> Result<(), Failure> {
    let progress = Progress::load(state_dir().as_deref());
    let mut rows = Vec::new();
    for (index, lesson) in lessons::built_in().into_iter().enumerate() {
        let reached = progress.describe(&lesson);
        let name = lesson.name.unwrap_or_default();
        rows.push(vec![(index + 1).to_string(), name, lesson.title, reached]);
    }
    for line in table(&[Left; 4], &rows) {
        writeln!(out, "{line}")?;
    }
    Ok(())
}

pub(super) fn write_key(
    out: &mut impl Write,
    lesson: &Lesson,
    detail: Detail,
) -> Result<(), Failure> {
    writeln!(out, "{}: answers", lesson.title)?;
    for (number, question) in (1..).zip(lesson.questions()) {
        writeln!(
            out,
            "\n{number}. {} (after {})",
            question.answer, question.operation
        )?;
        let why = if detail == Detail::EveryStep {
            question.explanation()
        } else {
            let first = question.steps.len().saturating_sub(STEPS_IN_KEY);
            question.steps[first..].join(" ")
        };
        let rows: Vec<_> = wrap(&why, KEY_COLUMNS)
            .iter()
            .map(|line| vec![format!(" {line}")])
            .collect();
        write_table(out, &[Left], &rows)?;
    }
    Ok(())
}
