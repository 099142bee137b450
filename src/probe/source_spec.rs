//! Naming a source file and its options: `mm.c:align=16,heap=64M`.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use crate::memory::{Address, Size};
use crate::words::{Language, one_of, parse_size, quoted, shown_path, split_source_name};

const LARGEST_ALIGN: u64 = 4096;
const SMALLEST_HEAP: u64 = 64;
const LARGEST_HEAP: u64 = 64 << 30;
const PAGE: u64 = 4096;
/// Below lies the program itself, and above the libraries and the stack.
const LOWEST_BASE: u64 = 1 << 28;
const HIGHEST_BASE: u64 = 1 << 46;
const LONGEST_TIMEOUT: u64 = 3600;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SourceSpecError {
    #[error("a source file has no option {}; use {}", quoted(.0), one_of(SourceSpec::OPTIONS))]
    UnknownOption(String),
    #[error("{} has no value; write an option as NAME=VALUE, such as align=16", quoted(.0))]
    NoValue(String),
    #[error("{option} cannot be {}; it must be {allowed}", quoted(given))]
    BadValue {
        option: String,
        given: String,
        allowed: &'static str,
    },
}

/// A file of the user's. An option that is `None` has its interface's default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceSpec {
    pub path: PathBuf,
    pub language: Language,
    pub align: Option<Size>,
    /// The most memory that it may hold.
    pub heap: Option<Size>,
    pub base: Option<Address>,
    /// Larger requests are refused on its behalf.
    pub max: Option<Size>,
    pub uses_realloc: bool,
    /// How long one call may take.
    pub timeout: Option<Duration>,
}

impl SourceSpec {
    pub const OPTIONS: [&str; 6] = ["align", "heap", "base", "max", "realloc", "timeout"];

    /// `None` if the text names no source file.
    pub fn parse(text: &str) -> Option<Result<Self, SourceSpecError>> {
        let (path, language, settings) = split_source_name(text)?;
        let spec = Self {
            path: path.into(),
            language,
            align: None,
            heap: None,
            base: None,
            max: None,
            uses_realloc: true,
            timeout: None,
        };
        Some(spec.with(settings))
    }

    /// The same file with some options changed.
    pub fn with(&self, settings: &str) -> Result<Self, SourceSpecError> {
        let mut spec = self.clone();
        let is_separator = |c: char| c == ':' || c == ',' || c.is_whitespace();
        for word in settings.split(is_separator).filter(|word| !word.is_empty()) {
            let Some((name, value)) = word.split_once('=') else {
                return Err(SourceSpecError::NoValue(word.into()));
            };
            spec.set(&name.to_lowercase(), value)?;
        }
        Ok(spec)
    }

    fn set(&mut self, option: &str, given: &str) -> Result<(), SourceSpecError> {
        let bad = |allowed| SourceSpecError::BadValue {
            option: option.into(),
            given: given.into(),
            allowed,
        };
        let number = |fits: fn(u64) -> bool, allowed| {
            parse_size(given)
                .filter(|&number| fits(number))
                .ok_or_else(|| bad(allowed))
        };
        match option {
            "align" => {
                let fits = |align: u64| align.is_power_of_two() && align <= LARGEST_ALIGN;
                self.align = Some(Size(number(fits, "a power of two up to 4096")?));
            }
            "heap" => {
                let fits = |heap| (SMALLEST_HEAP..=LARGEST_HEAP).contains(&heap);
                self.heap = Some(Size(number(fits, "a size from 64 to 64G")?));
            }
            "base" => {
                let fits = |base| (LOWEST_BASE..HIGHEST_BASE).contains(&base) && base % PAGE == 0;
                let allowed = "a multiple of 0x1000 from 0x10000000 up, such as 0x800000000";
                self.base = Some(Address(number(fits, allowed)?));
            }
            "max" => self.max = Some(Size(number(|_| true, "a size")?)),
            "realloc" if given.eq_ignore_ascii_case("on") => self.uses_realloc = true,
            "realloc" if given.eq_ignore_ascii_case("off") => self.uses_realloc = false,
            "realloc" => return Err(bad("on or off")),
            "timeout" => {
                let fits = |seconds| (1..=LONGEST_TIMEOUT).contains(&seconds);
                let seconds = number(fits, "a number of seconds from 1 to 3600")?;
                self.timeout = Some(Duration::from_secs(seconds));
            }
            _ => return Err(SourceSpecError::UnknownOption(option.into())),
        }
        Ok(())
    }

    /// `NAME=VALUE` for each option that was given.
    pub fn settings(&self) -> Vec<String> {
        let mut settings = Vec::new();
        for (name, size) in [
            ("align", self.align),
            ("heap", self.heap),
            ("max", self.max),
        ] {
            if let Some(size) = size {
                settings.push(format!("{name}={}", size.0));
            }
        }
        if let Some(base) = self.base {
            settings.push(format!("base={base}"));
        }
        if !self.uses_realloc {
            settings.push("realloc=off".into());
        }
        if let Some(timeout) = self.timeout {
            settings.push(format!("timeout={}", timeout.as_secs()));
        }
        settings
    }
}

impl fmt::Display for SourceSpec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&shown_path(&self.path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<SourceSpec, String> {
        SourceSpec::parse(text)
            .unwrap()
            .map_err(|error| error.to_string())
    }

    #[test]
    fn options_follow_a_colon_or_a_space() {
        let spec = parse("my lab.c/mm.c:align=16,HEAP=1M realloc=off").unwrap();
        assert_eq!(spec.path, PathBuf::from("my lab.c/mm.c"));
        assert_eq!(spec.settings(), ["align=16", "heap=1048576", "realloc=off"]);
        assert_eq!(parse("pool.cpp max=32").unwrap().language, Language::Cpp);
        assert!(SourceSpec::parse("fixed:unit=16").is_none());
    }

    #[test]
    fn a_bad_option_is_refused_by_name() {
        for (text, message) in [
            (
                "mm.c:align=12",
                "align cannot be `12`; it must be a power of two",
            ),
            ("mm.c:unit=16", "no option `unit`; use align, heap"),
            ("mm.c:heap", "NAME=VALUE"),
            ("mm.c:base=0x1000", "such as 0x800000000"),
        ] {
            assert!(parse(text).unwrap_err().contains(message), "{text}");
        }
    }
}
