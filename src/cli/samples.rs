//! The sample sessions, which any command opens as `sample:NAME`.

use std::io::Write;
use std::path::Path;

use super::failure::Failure;
use super::output::write_table;
use crate::import::Input;
use crate::words::Align::Left;
use crate::words::quoted;

macro_rules! samples {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../assets/samples/", $name, ".pool")))),*] };
}

const SAMPLES: &[(&str, &str)] = samples![
    "fixed" "ring" "dictionary" "freelist" "document" "requests" "general" "masked"
    "double-free" "invalid-free" "use-after-free" "overflow" "overlap" "corruption" "crash"
];

fn text_of(name: &str) -> Result<&'static str, Failure> {
    let unknown = || {
        Failure::Unusable(format!(
            "{} is not a sample; `poolscope samples` lists them",
            quoted(name)
        ))
    };
    SAMPLES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, text)| *text)
        .ok_or_else(unknown)
}

/// A file, or a sample if there is no file of that name.
pub fn open(file: &Path) -> Result<Input, Failure> {
    match file
        .to_str()
        .and_then(|path| Some((path, path.strip_prefix("sample:")?)))
        .filter(|_| !file.exists())
    {
        Some((path, name)) => Ok(Input::from_bytes(path, text_of(name)?)),
        None => Ok(Input::open(file)?),
    }
}

/// Prints one sample, or lists them all by the comment on their second line.
pub fn samples(name: Option<&str>, out: &mut impl Write) -> Result<(), Failure> {
    if let Some(name) = name {
        return Ok(out.write_all(text_of(name.trim_start_matches("sample:"))?.as_bytes())?);
    }
    let row = |(name, text): &(&str, &str)| {
        vec![
            format!("sample:{name}"),
            text.lines()
                .nth(1)
                .unwrap_or_default()
                .trim_start_matches("# ")
                .into(),
        ]
    };
    Ok(write_table(
        out,
        &[Left, Left],
        &SAMPLES.iter().map(row).collect::<Vec<_>>(),
    )?)
}
