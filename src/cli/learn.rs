//! `poolscope learn` and `poolscope practice`.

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
use crate::view::export;
use crate::view::theme::Looks;
use crate::words::Align::Left;
use crate::words::{quoted, shown_path, table, wrap};

/// The window that the figure of a printed question is painted in.
const PAPER_COLUMNS: u16 = 80;
const PAPER_ROWS: u16 = 70;
/// An answer is explained by the last few steps of its operation, in lines this long.
const STEPS_IN_KEY: usize = 6;
const KEY_COLUMNS: usize = 76;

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

/// Answer seeded questions on any allocator, or print them
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope practice -a ring --seed 7 --print > quiz.txt\n  \
                  poolscope practice -a ring --seed 7 --key > answers.txt"
)]
pub struct Practice {
    /// The allocator; a bare name gets options that fit the screen
    #[arg(short, long, value_name = "SPEC", default_value = "fixed")]
    allocator: Spec,
    /// The same seed gives the same questions
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many questions
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u8).range(1..=100))]
    count: u8,
    /// Print the questions, without their answers
    #[arg(long, conflicts_with = "key")]
    print: bool,
    /// Print the answer key
    #[arg(long)]
    key: bool,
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
    lessons::parse(Some(&name), &text)
        .map_err(|error| Failure::Unusable(format!("{}:{error}", shown_path(path))))
}

fn open(lesson: Option<Lesson>, looks: Looks) -> Outcome {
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
        Some(lesson) if args.check => write_key(out, &lesson)?,
        None if args.list => write_list(out)?,
        Some(lesson) if args.restart => {
            Progress::save(state_dir().as_deref(), &lesson, 0);
            return open(Some(lesson), args.appearance.looks());
        }
        lesson => return open(lesson, args.appearance.looks()),
    }
    Ok(ExitCode::SUCCESS)
}

pub fn practice(args: &Practice, out: &mut impl Write) -> Outcome {
    let spec = args.allocator.or_small();
    let lesson = lessons::practice(&spec, args.seed, args.count.into())
        .map_err(|error| Failure::Unusable(error.to_string()))?;
    if args.print {
        write_questions(out, &lesson, args.appearance.looks())?;
    } else if args.key {
        write_key(out, &lesson)?;
    } else {
        return open(Some(lesson), args.appearance.looks());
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

fn write_questions(out: &mut impl Write, lesson: &Lesson, looks: Looks) -> Result<(), Failure> {
    writeln!(
        out,
        "{}\nallocator {}",
        lesson.title, lesson.pages[0].stage.spec
    )?;
    for (number, page) in (1..).zip(&lesson.pages) {
        let mut inspection = Inspection::new(
            page.stage.spec.clone().into(),
            page.stage.script.clone(),
            Keeper::default(),
        );
        inspection.go(page.stage.position);
        let mut app = App::new(inspection, looks, None);
        app.resize(PAPER_COLUMNS, PAPER_ROWS);
        app.finish_work();
        let operation = page
            .question
            .as_ref()
            .map_or("", |question| &question.operation);
        writeln!(
            out,
            "\n{number}. {}\n   Next comes: {operation}\n\n{}\n   Answer: __________",
            page.text,
            export::to_text(&app.figure())
        )?;
    }
    Ok(())
}

fn write_key(out: &mut impl Write, lesson: &Lesson) -> Result<(), Failure> {
    writeln!(out, "{}: answers", lesson.title)?;
    let questions = lesson
        .pages
        .iter()
        .filter_map(|page| page.question.as_ref());
    for (number, question) in (1..).zip(questions) {
        writeln!(
            out,
            "\n{number}. {} (after {})",
            question.answer, question.operation
        )?;
        let first = question.steps.len().saturating_sub(STEPS_IN_KEY);
        let why = question.steps[first..].join(" ");
        let rows: Vec<_> = wrap(&why, KEY_COLUMNS)
            .iter()
            .map(|line| vec![format!(" {line}")])
            .collect();
        write_table(out, &[Left], &rows)?;
    }
    Ok(())
}
