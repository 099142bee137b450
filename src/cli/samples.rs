//! The sample sessions, which any command opens as `sample:NAME`.

use std::io::Write;
use std::path::Path;

use super::failure::Failure;
use super::output::write_table;
use crate::import::Input;
use crate::words::Align::Left;
use crate::words::quoted;

const PREFIX: &str = "sample:";

macro_rules! samples {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../assets/samples/", $name, ".pool")))),*]
    };
}

const SAMPLES: &[(&str, &str)] = samples![
    "fixed" "ring" "dictionary" "freelist" "document" "requests" "general" "masked"
    "segregated" "buddy"
    "double-free" "invalid-free" "use-after-free" "overflow" "overlap" "corruption" "crash"
];

fn text_of(name: &str) -> Result<&'static str, Failure> {
    match SAMPLES.iter().find(|(known, _)| *known == name) {
        Some((_, text)) => Ok(text),
        None => Err(Failure::Unusable(format!(
            "{} is not a sample; `poolscope samples` lists them",
            quoted(name)
        ))),
    }
}

/// A file, or a sample if there is no file of that name.
pub fn open(file: &Path) -> Result<Input, Failure> {
    if let Some(path) = file.to_str()
        && let Some(name) = path.strip_prefix(PREFIX)
        && !file.exists()
    {
        return Ok(Input::from_bytes(path, text_of(name)?));
    }
    Ok(Input::open(file)?)
}

/// Prints one sample, or lists them all by the comment on their second line.
pub fn samples(name: Option<&str>, out: &mut impl Write) -> Result<(), Failure> {
    if let Some(name) = name {
        let text = text_of(name.trim_start_matches(PREFIX))?;
        return Ok(out.write_all(text.as_bytes())?);
    }
    let mut rows = Vec::new();
    for (name, text) in SAMPLES {
        let comment = text.lines().nth(1).unwrap_or_default();
        let summary = comment.trim_start_matches("# ");
        rows.push(vec![format!("{PREFIX}{name}"), summary.into()]);
    }
    Ok(write_table(out, &[Left, Left], &rows)?)
}
