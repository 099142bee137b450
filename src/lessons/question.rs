//! A question about the next operation.

use super::Stage;
use super::answer::Answer;
use crate::engine::Frame;

#[derive(Clone, Debug)]
pub struct Question {
    /// What sort of thing is asked.
    pub kind: String,
    /// The operation that is asked about, as typed.
    pub operation: String,
    pub answer: String,
    expected: Answer,
    /// The sentences of the operation's steps, and then of its faults.
    pub steps: Vec<String>,
    /// What the lesson says once the answer is out.
    pub afterword: String,
    pub after: Stage,
}

impl Question {
    /// `after` is the stage with the frame's operation done.
    pub(super) fn new(kind: &str, expected: Answer, frame: &Frame, after: Stage) -> Self {
        let mut steps = Vec::new();
        for step in frame.done_steps() {
            steps.push(step.narration.sentence.clone());
        }
        for fault in frame.machine.faults() {
            let headline = fault.headline(&after.script.catalog);
            steps.push(format!("{}: {headline}.", fault.kind()));
        }
        Self {
            kind: kind.into(),
            operation: after.script.spell(after.position),
            answer: expected.text.clone(),
            expected,
            steps,
            afterword: String::new(),
            after,
        }
    }

    /// Every step, and what follows from them.
    pub fn explanation(&self) -> String {
        format!("{} {}", self.steps.join(" "), self.afterword)
            .trim()
            .into()
    }

    /// What sort of answer is wanted.
    pub fn hint(&self) -> &'static str {
        self.expected.hint()
    }

    /// Whether a key can only be the start of an answer.
    pub fn can_start_with(&self, key: char) -> bool {
        self.expected.can_start_with(key)
    }

    /// Whether an answer is right. A blank is wrong, and an answer of the wrong sort is sent back.
    pub fn judge(&self, given: &str) -> Result<bool, String> {
        let verdict = self.expected.is_met_by(given);
        verdict.ok_or_else(|| format!("The answer is {}.", self.hint()))
    }
}
