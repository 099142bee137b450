//! `poolscope practice`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Value, json};

use super::args::Appearance;
use super::failure::{Failure, Outcome};
use super::learn::{Detail, open, write_key};
use super::output::{tell, write_json, write_table};
use crate::allocators::Spec;
use crate::import::Input;
use crate::lessons::{self, Lesson, Mark, Marks, Stage};
use crate::tui::{App, Inspection, Keeper};
use crate::view::export;
use crate::view::layout::Pane;
use crate::view::theme::Looks;
use crate::words::Align::{Left, Right};
use crate::words::{shown_path, wrap};

/// The window that the figure of a printed question is painted in.
const PAPER_COLUMNS: u16 = 80;
const PAPER_ROWS: u16 = 70;
const OPERATION_LABEL: &str = "Next comes:";
const HOW_TO_ANSWER: &str = "Write each number in decimal, or in hex with 0x before it.";

/// Answer seeded questions on any allocator, or print them
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope practice -a ring --seed 7 --print > quiz.txt\n  \
                  poolscope practice -a ring --seed 7 --key > answers.txt\n  \
                  poolscope practice -a buddy --level 2 --seed 7 --mark student.txt"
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
    /// At level 2, each question is about a split, a merge, a reuse or the like
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    level: u8,
    /// Print the questions, without their answers
    #[arg(long, conflicts_with = "key")]
    print: bool,
    /// Print the answer key
    #[arg(long)]
    key: bool,
    /// Mark the answers in a file, one to a line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["print", "key"])]
    mark: Option<PathBuf>,
    /// Print the questions with their answers, or the marks, as one JSON object
    #[arg(long, conflicts_with_all = ["print", "key"])]
    json: bool,
    #[command(flatten)]
    appearance: Appearance,
}

pub fn practice(args: &Practice, out: &mut impl Write) -> Outcome {
    let count = args.count.into();
    let spec = match args.level {
        1 => args.allocator.or_small(),
        _ => args.allocator.small_where_unset(),
    };
    let (lesson, detail) = match args.level {
        1 => (
            lessons::practice(&spec, args.seed, count),
            Detail::LastSteps,
        ),
        _ => (
            lessons::homework(&spec, args.seed, count),
            Detail::EveryStep,
        ),
    };
    let lesson = lesson.map_err(|error| Failure::Unusable(error.to_string()))?;
    let looks = args.appearance.looks();
    if let Some(file) = &args.mark {
        return mark(out, &lesson, file, args.json);
    } else if args.json {
        let questions = questions_json(&lesson, args.appearance.as_given());
        write_json(
            out,
            &json!({"allocator": spec.as_argument(), "questions": questions}),
        )?;
    } else if args.print {
        write_questions(out, &lesson, looks)?;
    } else if args.key {
        write_key(out, &lesson, detail)?;
    } else {
        return open(Some(lesson), looks);
    }
    Ok(ExitCode::SUCCESS)
}

fn figure_of(stage: &Stage, looks: Looks) -> String {
    let (allocator, script) = (stage.allocator.clone(), stage.script.clone());
    let mut inspection = Inspection::new(allocator, script, Keeper::default());
    inspection.go(stage.position);
    let mut app = App::new(inspection, looks, None);
    app.show_only(Some(Pane::Memory));
    app.resize(PAPER_COLUMNS, PAPER_ROWS);
    app.finish_work();
    export::to_text(&export::without_empty_rows(&app.screenshot()))
}

/// What a heap's figure does not show.
fn rules_of(design: &str) -> Option<&'static str> {
    match design {
        "general" | "segregated" => Some(
            "A block is a request rounded up to 16 bytes, between two tags of 8. It is labelled \
             with the offset of its object. A remainder is split off only if it has 32 bytes.",
        ),
        "buddy" => Some("A block is a power of two, with no header. A split uses the lower half."),
        _ => None,
    }
}

fn write_questions(out: &mut impl Write, lesson: &Lesson, looks: Looks) -> Result<(), Failure> {
    let allocator = &lesson.pages[0].stage.allocator;
    writeln!(
        out,
        "{}\nallocator {allocator}\n{HOW_TO_ANSWER}",
        lesson.title
    )?;
    if let Some(rules) = allocator
        .spec()
        .and_then(|spec| rules_of(spec.design().name))
    {
        writeln!(out, "{}", wrap(rules, PAPER_COLUMNS.into()).join("\n"))?;
    }
    for (number, (page, question)) in (1..).zip(lesson.pages.iter().zip(lesson.questions())) {
        writeln!(
            out,
            "\n{number}. {}\n   {OPERATION_LABEL} {}\n\n{}\n   Answer: __________",
            page.text,
            question.operation,
            figure_of(&page.stage, looks)
        )?;
    }
    Ok(())
}

fn questions_json(lesson: &Lesson, looks: Looks) -> Vec<Value> {
    let mut all = Vec::new();
    for (page, question) in lesson.pages.iter().zip(lesson.questions()) {
        let Stage {
            script, position, ..
        } = &page.stage;
        all.push(json!({
            "kind": question.kind,
            "text": format!("{} {OPERATION_LABEL} {}", page.text, question.operation),
            "answer": question.answer,
            "history": Vec::from_iter((1..=*position).map(|at| script.spell(at))),
            "picture": figure_of(&page.stage, looks),
            "explanation": question.explanation(),
        }));
    }
    all
}

/// A printed sheet repeats each question's operation, which shows if it is of another seed.
fn line_of_another_sheet(lesson: &Lesson, text: &str) -> Option<usize> {
    let questions = lesson.questions();
    let is_asked = |rest: &str| {
        questions
            .iter()
            .any(|it| rest.trim().starts_with(&it.operation))
    };
    for (number, line) in (1..).zip(text.lines()) {
        if let Some(rest) = line.trim().strip_prefix(OPERATION_LABEL)
            && !is_asked(rest)
        {
            return Some(number);
        }
    }
    None
}

/// A line that cannot be read may have cost a mark, so the exit status says so.
fn mark(out: &mut impl Write, lesson: &Lesson, file: &Path, as_json: bool) -> Outcome {
    let questions = lesson.questions();
    let text = Input::open(file)?.into_text()?;
    if let Some(line) = line_of_another_sheet(lesson, &text) {
        return Err(Failure::Unusable(format!(
            "{}:{line}: this question is not on \"{}\"; give the -a, --level, --seed and --count \
             that the sheet was printed with",
            shown_path(file),
            lesson.title
        )));
    }
    let Marks { marks, unread } = lessons::mark(&questions, &text);
    for (line, why) in &unread {
        tell(format_args!("warning: {}:{line}: {why}", shown_path(file)));
    }
    let right = marks
        .iter()
        .filter(|mark| matches!(mark, Mark::Right(_)))
        .count();
    let (mut rows, mut fields) = (Vec::new(), Vec::new());
    for (number, (mark, question)) in (1..).zip(marks.iter().zip(&questions)) {
        let (verdict, given) = match mark {
            Mark::Right(given) => ("right", given.as_str()),
            Mark::Wrong(given) => ("wrong", given.as_str()),
            Mark::Unreadable(given) => ("unreadable", given.as_str()),
            Mark::Missing => ("missing", ""),
        };
        let mut row = vec![format!("{number}."), verdict.into(), given.into()];
        if !matches!(mark, Mark::Right(_)) {
            row.push(format!("the answer is {}", question.answer));
        }
        rows.push(row);
        fields.push(json!({"verdict": verdict, "given": given, "answer": question.answer}));
    }
    if as_json {
        let lines: Vec<usize> = unread.iter().map(|(line, _)| *line).collect();
        write_json(
            out,
            &json!({"right": right, "marks": fields, "unread_lines": lines}),
        )?;
    } else {
        writeln!(out, "{}: marks\n", lesson.title)?;
        write_table(out, &[Right, Left, Left, Left], &rows)?;
        writeln!(out, "\n{right} of {} right", marks.len())?;
    }
    Ok(if unread.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
