//! Reads a lesson file, running its operations as it goes.

use std::path::Path;

use super::answer::Answer;
use super::error::{LessonError, MOST_LESSON_OPERATIONS, MOST_PAGES, Mistake, unexpected};
use super::quantity::Quantity;
use super::rehearsal::Rehearsal;
use super::{Lesson, Look, Page, Question, Stage, recording};
use crate::engine::Frame;
use crate::memory::Size;
use crate::session::{Note, Op, Script, Statement, SyntaxError, Workload, parse_line};
use crate::words::{one_of, parse_number, printable, quoted};

/// What a lesson runs on until it names an allocator.
const FIRST_ALLOCATOR: &str = "fixed init=8 grow=4";
const WORKLOAD_SEED: u64 = 1;

const LOOKS: [(&str, Look); 5] = [
    ("memory", Look::Memory),
    ("steps", Look::Steps),
    ("bytes", Look::Bytes),
    ("counters", Look::Counters),
    ("operations", Look::Operations),
];

/// A line that is neither blank nor a comment.
struct LessonLine<'a> {
    number: usize,
    whole: &'a str,
    /// In lower case.
    keyword: String,
    rest: &'a str,
}

impl<'a> LessonLine<'a> {
    fn new(number: usize, text: &'a str) -> Option<Self> {
        let whole = text.trim();
        if whole.is_empty() || whole.starts_with('#') {
            return None;
        }
        let (keyword, rest) = whole.split_once(char::is_whitespace).unwrap_or((whole, ""));
        Some(Self {
            number,
            whole,
            keyword: keyword.to_lowercase(),
            rest: rest.trim(),
        })
    }
}

struct LessonReader<'a> {
    folder: &'a Path,
    title: Option<String>,
    pages: Vec<Page>,
    /// The page that is being read, and the line that it starts on.
    open_page: Option<Page>,
    open_page_line: usize,
    rehearsal: Rehearsal,
}

/// `name` is what progress is remembered under, and `folder` is where recordings are.
pub fn parse(name: Option<&str>, text: &str, folder: &Path) -> Result<Lesson, LessonError> {
    let spec = FIRST_ALLOCATOR.parse().expect("these options are in range");
    let mut reader = LessonReader {
        folder,
        title: None,
        pages: Vec::new(),
        open_page: None,
        open_page_line: 0,
        rehearsal: Rehearsal::new(spec),
    };
    for (number, text) in (1..).zip(text.lines()) {
        let Some(line) = LessonLine::new(number, text) else {
            continue;
        };
        if line.keyword == "page" {
            reader.close_page()?;
        }
        if let Err(mistake) = reader.take(&line) {
            return Err(LessonError {
                line: number,
                mistake,
            });
        }
    }
    reader.close_page()?;
    match reader.title {
        Some(title) if !reader.pages.is_empty() => Ok(Lesson {
            name: name.map(String::from),
            title,
            pages: reader.pages,
        }),
        _ => Err(LessonError {
            line: 1,
            mistake: Mistake::Empty,
        }),
    }
}

impl LessonReader<'_> {
    fn take(&mut self, line: &LessonLine) -> Result<(), Mistake> {
        if self.title.is_none() {
            if line.keyword != "title" || line.rest.is_empty() {
                return Err(Mistake::NoTitle);
            }
            append(self.title.insert(String::new()), line.rest);
            return Ok(());
        }
        let question = self
            .open_page
            .as_mut()
            .and_then(|page| page.question.as_mut());
        match (line.keyword.as_str(), question) {
            ("page", _) => self.start_page(line)?,
            ("then", Some(question)) => append(&mut question.afterword, line.rest),
            ("then", None) => return Err(Mistake::ThenWithoutAsk),
            (_, Some(_)) => return Err(Mistake::AfterAsk),
            ("say", None) => {
                let page = self.open_page.as_mut().ok_or(Mistake::OutsidePage)?;
                append(&mut page.text, line.rest);
            }
            ("ask", None) => {
                let page = self.open_page.as_mut().ok_or(Mistake::OutsidePage)?;
                page.stage = self.rehearsal.stage.clone();
                page.question = Some(ask(&mut self.rehearsal, line.rest)?);
            }
            ("recording", None) => {
                self.rehearsal.stage = recording::open(line.rest, self.folder)?;
                self.rehearsal.go(0);
            }
            (_, None) => set_stage(&mut self.rehearsal, line)?,
        }
        let ops = self.rehearsal.stage.script.ops.len();
        if ops > MOST_LESSON_OPERATIONS || self.pages.len() >= MOST_PAGES {
            return Err(Mistake::TooLong);
        }
        Ok(())
    }

    fn start_page(&mut self, line: &LessonLine) -> Result<(), Mistake> {
        self.open_page = Some(Page {
            look: look_named(line.rest)?,
            text: String::new(),
            stage: self.rehearsal.stage.clone(),
            question: None,
        });
        self.open_page_line = line.number;
        Ok(())
    }

    fn close_page(&mut self) -> Result<(), LessonError> {
        let Some(mut page) = self.open_page.take() else {
            return Ok(());
        };
        if page.text.is_empty() {
            return Err(LessonError {
                line: self.open_page_line,
                mistake: Mistake::SilentPage,
            });
        }
        // A page with a question shows the state before the operation that it asks about.
        if page.question.is_none() {
            page.stage = self.rehearsal.stage.clone();
        }
        self.pages.push(page);
        self.rehearsal.look_away();
        Ok(())
    }
}

fn append(text: &mut String, more: &str) {
    let joined = format!("{text} {}", printable(&more.replace('\t', " ")));
    *text = joined.trim().into();
}

fn look_named(word: &str) -> Result<Option<Look>, Mistake> {
    if word.is_empty() {
        return Ok(None);
    }
    match LOOKS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
    {
        Some(&(_, look)) => Ok(Some(look)),
        None => Err(unexpected(word, one_of(LOOKS.map(|(name, _)| name)))),
    }
}

fn number_up_to(most: u64, word: &str) -> Result<u64, Mistake> {
    match parse_number(word) {
        Some(number) if number <= most => Ok(number),
        _ => Err(unexpected(word, format!("a number up to {most}"))),
    }
}

/// Takes a line that changes what the inspector shows.
fn set_stage(rehearsal: &mut Rehearsal, line: &LessonLine) -> Result<(), Mistake> {
    let end = rehearsal.stage.script.ops.len();
    match (line.keyword.as_str(), line.rest) {
        ("clear" | "gen", _) if rehearsal.stage.allocator.is_recording() => {
            return Err(Mistake::NotRecorded("name an allocator first".into()));
        }
        ("clear", _) => {
            rehearsal.stage.script = Script::default();
            rehearsal.go(0);
        }
        ("goto", "end") => rehearsal.go(end),
        ("goto", position) => rehearsal.go(number_up_to(end.into(), position)? as u32),
        ("step", step) => {
            rehearsal.stage.step = match number_up_to(rehearsal.steps() as u64, step)? {
                0 => None,
                step => Some(step as usize),
            };
        }
        ("split", "off") => rehearsal.stage.beside = None,
        ("split", spec) => rehearsal.stage.beside = Some(spec.parse()?),
        ("zoom", "in") => rehearsal.stage.shows_map = false,
        ("zoom", "out") => rehearsal.stage.shows_map = true,
        ("zoom", other) => return Err(unexpected(other, "in or out")),
        ("select", place) => select(rehearsal, place)?,
        ("gen", settings) => generate(rehearsal, settings)?,
        _ => take_pool_line(rehearsal, line.whole)?,
    }
    Ok(())
}

fn select(rehearsal: &mut Rehearsal, place: &str) -> Result<(), Mistake> {
    let catalog = &rehearsal.stage.script.catalog;
    let Some(at) = rehearsal.machine().locate(catalog, place) else {
        return Err(unexpected(
            place,
            "a name, a region or a header field that exists here",
        ));
    };
    rehearsal.stage.selection = Some(at);
    Ok(())
}

fn generate(rehearsal: &mut Rehearsal, settings: &str) -> Result<(), Mistake> {
    let Size(size) = rehearsal.stage.allocator.default_size();
    let workload = Workload::parse(settings, WORKLOAD_SEED, size..=size)?;
    if workload.ops > MOST_LESSON_OPERATIONS {
        return Err(Mistake::TooLong);
    }
    for op in workload.generate(&mut rehearsal.stage.script.catalog) {
        rehearsal.run(op);
    }
    Ok(())
}

fn take_pool_line(rehearsal: &mut Rehearsal, line: &str) -> Result<(), Mistake> {
    let (statement, _comment) = parse_line(line).map_err(|error| match error {
        SyntaxError::UnknownKeyword(word) => Mistake::UnknownKeyword(word),
        error => error.into(),
    })?;
    let position = rehearsal.stage.position;
    match statement {
        Statement::Allocator(spec) => {
            rehearsal.stage.allocator = spec.into();
            rehearsal.go(position);
        }
        Statement::Note(text) => rehearsal.stage.script.add_note(Note {
            position,
            text: text.into(),
        }),
        Statement::Op(typed) => {
            let op = admit(rehearsal, &typed)?;
            rehearsal.run(op);
        }
        Statement::Nothing | Statement::Version => {}
    }
    Ok(())
}

fn admit(rehearsal: &mut Rehearsal, typed: &Op<&str>) -> Result<Op, Mistake> {
    let op = typed.rename(|word| rehearsal.stage.script.catalog.intern(word));
    rehearsal
        .machine()
        .admits(&op)
        .map_err(Mistake::Inadmissible)?;
    let Stage {
        allocator,
        script,
        position,
        ..
    } = &rehearsal.stage;
    if !allocator.is_recording() {
        Ok(op)
    } else if *position == script.ops.len() {
        Err(Mistake::NotRecorded("it has no more operations".into()))
    } else if script.ops.get(*position).op == op {
        Ok(op)
    } else {
        let next = quoted(&script.spell(position + 1));
        Err(Mistake::NotRecorded(format!(
            "its next operation is {next}"
        )))
    }
}

/// Runs the operation of `WHAT after OPERATION`, and poses the question.
fn ask(rehearsal: &mut Rehearsal, text: &str) -> Result<Question, Mistake> {
    let form = "`ask WHAT after OPERATION`, such as `ask unit after alloc c`";
    let Some((what, operation)) = text.split_once(" after ") else {
        return Err(unexpected(text, form));
    };
    let (Statement::Op(typed), _comment) = parse_line(operation)? else {
        return Err(unexpected(text, form));
    };
    let op = admit(rehearsal, &typed)?;
    let frame = rehearsal.run_observed(op);
    let what = what.trim();
    let answer = match Quantity::named(what) {
        Some(quantity) => quantity.answer(&frame, &rehearsal.stage.script.catalog)?,
        None => field_answer(&frame, what)?,
    };
    Ok(Question::new(what, answer, &frame, rehearsal.stage.clone()))
}

fn field_answer(frame: &Frame, name: &str) -> Result<Answer, Mistake> {
    let Some(field) = frame.machine.field(name) else {
        let quantities = one_of(Quantity::ALL.map(Quantity::name));
        let expected = format!("{quantities}; or a field such as pBlock or B0.nFirst");
        return Err(unexpected(name, expected));
    };
    Ok(Answer::of_field(field.value, frame.machine.mem()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_lesson_is_refused_with_its_line() {
        for (text, message) in [
            ("", "1: a lesson needs a `title`"),
            ("page", "1: a lesson starts with"),
            (
                "title T\npage\nsay x\nsya y",
                "4: `sya` is not a lesson keyword",
            ),
            (
                "title T\npage sky",
                "2: `sky` will not do here; expected memory, steps",
            ),
            ("title T\npage\npage\nsay x", "2: this page has no `say`"),
            (
                "title T\npage\nsay x\nask unit after free a",
                "4: `unit` will not do here; expected an operation that places",
            ),
            (
                "title T\npage\nsay x\nask nLast after alloc a",
                "4: `nLast` will not do here",
            ),
            (
                "title T\npage\nsay x\nask unit after alloc a\nfree a",
                "5: only `then` may follow",
            ),
            (
                "title T\n\nwrite a 0 1",
                "3: this name has not been allocated",
            ),
            (
                "title T\nrecording nowhere",
                "2: `nowhere` will not do here; expected a file",
            ),
            (
                "title T\nrecording built-in\nalloc z 1",
                "3: a recording cannot be changed; its next",
            ),
            ("title T\nallocator ring count=0", "2: count cannot be `0`"),
        ] {
            let error = parse(None, text, Path::new("")).unwrap_err().to_string();
            assert!(error.starts_with(message), "{text}: {error}");
        }
    }

    #[test]
    fn answers_follow_the_allocator_and_not_the_file() {
        let answer = |spec| {
            let text = format!(
                "title T\nallocator {spec}\nalloc a\nalloc b\nfree a\n\
                 page\nsay Which?\nask unit after alloc c"
            );
            parse(None, &text, Path::new("")).unwrap().pages[0]
                .question
                .as_ref()
                .unwrap()
                .answer
                .clone()
        };
        assert_eq!([answer("fixed"), answer("ring")], ["0", "2"]);
    }
}
