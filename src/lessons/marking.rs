//! Marks a student's typed answers.
//!
//! A file has numbered answers (`3. 0x40`), or bare ones in order, or is the printed sheet with its
//! `Answer:` lines filled in.

use super::Question;
use crate::words::{parse_number, printable, quoted};

const SHEET_LABEL: &str = "answer:";
const NAME_LABEL: &str = "name:";
const HEDGES: [&str; 3] = ["or", "maybe", "perhaps"];
const AFTER_NUMBER: [char; 4] = ['.', ')', ':', '='];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mark {
    Right(String),
    Wrong(String),
    Unreadable(String),
    Missing,
}

pub struct Marks {
    /// One for each question.
    pub marks: Vec<Mark>,
    /// The lines that could not be read, each with the reason.
    pub unread: Vec<(usize, String)>,
}

/// What a line gives as an answer, and to which question if it says.
struct Given<'a> {
    line: usize,
    number: Option<usize>,
    text: &'a str,
}

pub fn mark(questions: &[&Question], text: &str) -> Marks {
    let mut marks = vec![Mark::Missing; questions.len()];
    let mut unread = Vec::new();
    let (mut answers, on_sheet) = answers_in(text);
    let is_sheet = !on_sheet.is_empty();
    if let Some(first) = on_sheet.first() {
        if on_sheet.len() < questions.len() {
            let (found, all) = (on_sheet.len(), questions.len());
            let why = format!(
                "this makes the file a sheet, whose other lines are not read, but only {found} of \
                 {all} questions have an `Answer:` line"
            );
            unread.push((first.line, why));
        }
        answers = on_sheet;
    }
    let is_numbered = answers.iter().any(|given| given.number.is_some());
    // A name above bare answers must not move them all down by one.
    while !is_numbered
        && answers.len() > questions.len()
        && questions[0].judge(answers[0].text).is_err()
    {
        let heading = answers.remove(0);
        unread.push((
            heading.line,
            format!("{} is taken for a heading", quoted(heading.text)),
        ));
    }
    if !is_numbered && !is_sheet && answers.len() < questions.len() {
        unread.extend(number_by_line(&mut answers, questions.len()));
    }
    for (place, given) in (1..).zip(answers) {
        let number = if is_numbered {
            given.number
        } else {
            given.number.or(Some(place))
        };
        if let Err(why) = mark_one(questions, &mut marks, number, given.text) {
            unread.push((given.line, why));
        }
    }
    Marks { marks, unread }
}

/// Too few bare answers are sure only if blank lines stand for just the rest. Else it says so.
fn number_by_line(answers: &mut [Given], questions: usize) -> Option<(usize, String)> {
    let (first, last) = (answers.first()?.line, answers.last()?.line);
    if last - first + 1 != questions {
        let why = format!(
            "only {} of {questions} questions are answered, with no numbers; if one was skipped, \
             those after it are marked against the wrong questions",
            answers.len()
        );
        return Some((last, why));
    }
    for given in answers {
        given.number = Some(given.line - first + 1);
    }
    None
}

fn mark_one(
    questions: &[&Question],
    marks: &mut [Mark],
    number: Option<usize>,
    text: &str,
) -> Result<(), String> {
    let Some(number) = number else {
        return Err(format!(
            "{} has no question number; write it as `3. 64`",
            quoted(text)
        ));
    };
    if !(1..=questions.len()).contains(&number) {
        return Err(format!(
            "there is no question {number}; the last is {}",
            questions.len()
        ));
    }
    let (question, mark) = (questions[number - 1], &mut marks[number - 1]);
    if *mark != Mark::Missing {
        return Err(format!(
            "question {number} is answered already, and that answer stands"
        ));
    }
    let typed = printable(text).into_owned();
    *mark = match question.judge(without_working(text, question)) {
        _ if text.is_empty() => Mark::Missing,
        Ok(true) => Mark::Right(typed),
        Ok(false) => Mark::Wrong(typed),
        Err(_) => {
            *mark = Mark::Unreadable(typed);
            let hint = question.hint();
            return Err(format!(
                "question {number} wants {hint}, and has {}",
                quoted(text)
            ));
        }
    };
    Ok(())
}

/// Those on lines of their own, and those after a sheet's label.
fn answers_in(text: &str) -> (Vec<Given<'_>>, Vec<Given<'_>>) {
    let (mut on_sheet, mut on_lines) = (Vec::<Given>::new(), Vec::new());
    for (line, whole) in (1..).zip(text.lines()) {
        let whole = whole.split('#').next().unwrap_or_default().trim();
        if let Some(filled) = after_word(whole, SHEET_LABEL) {
            let text = filled.trim_matches(|c: char| c == '_' || c.is_whitespace());
            on_sheet.push(Given {
                line,
                number: None,
                text,
            });
        } else if !whole.is_empty() && after_word(whole, NAME_LABEL).is_none() {
            let (number, text) = numbered(whole).map_or((None, whole), |(n, rest)| (Some(n), rest));
            match on_sheet.last_mut() {
                // The answer is on the line below its label.
                Some(blank)
                    if blank.text.is_empty() && blank.line + 1 == line && number.is_none() =>
                {
                    blank.text = text;
                }
                _ => on_lines.push(Given { line, number, text }),
            }
        }
    }
    (on_lines, on_sheet)
}

/// The answer in `96 - 32 = 64`, `64 = 96 - 32`, `0x10 (the best fit)` or `0x10, as it is free`.
/// `3 (or 4)` is two answers, and stays as it is.
fn without_working<'a>(text: &'a str, question: &Question) -> &'a str {
    let without_remark = |part: &'a str| match part.split_once('(').or(part.split_once(", ")) {
        Some((answer, remark)) if !answer.trim().is_empty() && !is_hedge(remark) => answer,
        _ => part,
    };
    let last = without_remark(text.rsplit('=').next().unwrap_or(text));
    let first = without_remark(text.split('=').next().unwrap_or(text));
    if question.judge(last).is_ok() {
        last
    } else {
        first
    }
}

fn is_hedge(remark: &str) -> bool {
    let remark = remark.trim().trim_end_matches(')').to_lowercase();
    let is_number = parse_number(&remark).is_some();
    is_number || HEDGES.contains(&remark.split(' ').next().unwrap_or_default())
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start
        .eq_ignore_ascii_case(word)
        .then_some(rest.trim_start())
}

/// Reads `3. 64`, `Q3: 64` and `3 64`, but not `3 bytes`.
fn numbered(line: &str) -> Option<(usize, &str)> {
    let line = after_word(line, "question")
        .or(after_word(line, "q"))
        .unwrap_or(line);
    let digits = line.find(|c: char| !c.is_ascii_digit())?;
    let (number, rest) = (line[..digits].parse().ok()?, &line[digits..]);
    if let Some(answer) = rest.trim_start().strip_prefix(AFTER_NUMBER) {
        return Some((number, answer.trim()));
    }
    let answer = rest.strip_prefix(char::is_whitespace)?.trim();
    if answer.contains('=') && answer.starts_with(['-', '+', '*', '/']) {
        return None;
    }
    let answer = answer.strip_prefix("- ").unwrap_or(answer);
    let is_unit = ["b", "byte", "bytes", "request", "requests"].contains(&&*answer.to_lowercase());
    (!is_unit).then_some((number, answer))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::lessons::parse;

    /// The answers are 32, 0x30 and no.
    fn marked(text: &str) -> (String, Vec<usize>) {
        let lesson = "title T\nallocator general\n\
                      page\nsay ?\nask block after alloc a 9\n\
                      page\nsay ?\nask address after alloc b 9\n\
                      page\nsay ?\nask obtains after alloc c 9";
        let lesson = parse(None, lesson, Path::new("")).unwrap();
        let Marks { marks, unread } = mark(&lesson.questions(), text);
        let letter = |mark: &Mark| format!("{mark:?}").remove(0);
        let lines = unread.iter().map(|(line, _)| *line).collect();
        (marks.iter().map(letter).collect(), lines)
    }

    #[test]
    fn answers_are_read_in_each_usual_form() {
        for text in [
            "1. 32\n2. 0x30\n3. no",
            "32 B\n\n48\nNO",
            "# Mine\n  3) N \nQ1: 0X20\nquestion 2 = H0+0x30  # a guess",
            "1 32\n2\t48\n3 No.",
            "1. 16 + 16 = 32\n2 - 0x30 (after a)\n3 no",
            "48 - 16 = 32\n48\nno",
            "Name: Sam\n1. 32 = 48 - 16\n2. 0x30, as a comes first\n3. no",
            "1. Which?\nAnswer:\n32\n2. Where?\nAnswer: __\n0x30\n3. Will it?\nAnswer: no",
            "1. Which?\n   Answer: __32___\n2. Where?\n   Answer: 0x30\n3. Will it?\n   ANSWER: no",
        ] {
            assert_eq!(marked(text), ("RRR".into(), vec![]), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_read_is_named_and_moves_no_other_answer() {
        assert_eq!(marked("lots\n48\nyes"), ("URW".into(), vec![1]));
        assert_eq!(
            marked("1. 32 (or 48)\n2. 48, 64\n3. no"),
            ("UUR".into(), vec![1, 2])
        );
        assert_eq!(marked("32\n\nno"), ("RMR".into(), vec![]));
        assert_eq!(marked("32\n48"), ("RRM".into(), vec![2]));
        assert_eq!(marked("32\n48\nyes\n7"), ("RRW".into(), vec![4]));
        assert_eq!(marked("Cy Park\n32\n48\nno"), ("RRR".into(), vec![1]));
        assert_eq!(marked("2. 48\nAnswer: 32"), ("RMM".into(), vec![2]));
        assert_eq!(
            marked("Sam\n1. 31\n1. 32\n2.\n0. 1"),
            ("WMM".into(), vec![1, 3, 5])
        );
    }
}
