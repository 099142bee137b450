//! The milestones that a lab sets, as its `milestones.txt` has them.

use crate::words::{parse_number, quoted};

pub const GOALS_FILE: &str = "milestones.txt";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Reuse,
    Split,
    Coalesce,
    List,
    /// The mean over some traces, which are named as the file names them.
    Utilisation {
        percent: u64,
        traces: Vec<String>,
    },
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum GoalError {
    #[error(
        "{0}: {word} is not a milestone; use reuse, split, coalesce, list or utilisation",
        word = quoted(.1)
    )]
    Unknown(usize, String),
    #[error("{0}: write a percentage and then the traces, as in `utilisation 70% a.pool b.pool`")]
    BadUtilisation(usize),
}

impl Goal {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Reuse => "reuse",
            Self::Split => "split",
            Self::Coalesce => "coalesce",
            Self::List => "list",
            Self::Utilisation { .. } => "utilisation",
        }
    }

    pub fn traces(&self) -> &[String] {
        match self {
            Self::Utilisation { traces, .. } => traces,
            _ => &[],
        }
    }
}

pub fn parse_goals(text: &str) -> Result<Vec<Goal>, GoalError> {
    let mut goals = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        goals.push(match (word.to_lowercase().as_str(), rest) {
            ("", _) => continue,
            ("reuse", "") => Goal::Reuse,
            ("split", "") => Goal::Split,
            ("coalesce", "") => Goal::Coalesce,
            ("list", "") => Goal::List,
            ("utilisation" | "utilization", rest) => {
                utilisation(rest).ok_or(GoalError::BadUtilisation(number))?
            }
            _ => return Err(GoalError::Unknown(number, line.into())),
        });
    }
    Ok(goals)
}

fn utilisation(text: &str) -> Option<Goal> {
    let (percent, traces) = text.split_once('%')?;
    let percent = parse_number(percent.trim()).filter(|&percent| percent <= 100)?;
    let traces: Vec<String> = traces.split_whitespace().map(String::from).collect();
    (!traces.is_empty()).then_some(Goal::Utilisation { percent, traces })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_is_named() {
        assert_eq!(
            parse_goals("# Ours\n\n Reuse # first"),
            Ok(vec![Goal::Reuse])
        );
        assert_eq!(
            parse_goals("list\nspeed"),
            Err(GoalError::Unknown(2, "speed".into()))
        );
        for line in ["utilisation 70 a", "utilisation 170% a", "utilisation 70%"] {
            assert_eq!(parse_goals(line), Err(GoalError::BadUtilisation(1)));
        }
    }
}
