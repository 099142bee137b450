//! The arguments that several commands share.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;

use super::failure::Failure;
use super::samples;
use crate::engine::Wanted;
use crate::import::{Filter, Settings, Trace};
use crate::memory::Size;
use crate::session::save_as;
use crate::view::theme::{Looks, Theme};
use crate::words::parse_size;

/// Which part of a trace to read.
#[derive(Args, Default)]
#[command(next_help_heading = "Reading a trace")]
pub struct Reading {
    /// Keep only objects of these sizes: 24, 16..64, ..1K or 4K..
    #[arg(long, value_name = "RANGE", value_parser = size_range)]
    sizes: Option<RangeInclusive<Size>>,
    /// Keep only objects whose call site contains this text
    #[arg(long, value_name = "TEXT")]
    site: Option<String>,
    /// Follow this process in a valgrind log, instead of the first
    #[arg(long)]
    pid: Option<u64>,
}

impl Reading {
    /// For a command that takes no allocator from the file.
    pub fn open(&self, file: &Path) -> Result<Trace, Failure> {
        self.open_with(file, self.settings(true))
    }

    /// `has_allocator` says whether the command line names one.
    pub fn settings(&self, has_allocator: bool) -> Settings {
        let filter = Filter {
            sizes: self.sizes.clone(),
            site: self.site.clone(),
        };
        Settings {
            filter,
            pid: self.pid,
            forgetful: false,
            has_allocator,
        }
    }

    pub fn open_with(&self, file: &Path, settings: Settings) -> Result<Trace, Failure> {
        let plays_tape = !settings.has_allocator;
        let trace = Trace::open(samples::open(file)?, settings)?;
        if plays_tape && trace.recording.is_some() && self.is_filtered() {
            return Err(Failure::Unusable(format!(
                "{}: a tape can only be played whole; to filter it, name an allocator with -a",
                trace.name
            )));
        }
        Ok(trace)
    }

    pub fn is_filtered(&self) -> bool {
        self.sizes.is_some() || self.site.is_some() || self.pid.is_some()
    }
}

#[derive(Args, Default)]
pub struct Appearance {
    /// The colours [default: auto, or mono under NO_COLOR]
    #[arg(long, env = "POOLSCOPE_THEME", value_parser = Theme::ALL.map(|theme| theme.name))]
    theme: Option<String>,
    /// Draw with ASCII only [default: where the locale is not UTF-8]
    #[arg(long)]
    ascii: bool,
}

impl Appearance {
    pub fn as_given(&self) -> Looks {
        let theme = self.theme.as_deref().and_then(Theme::named);
        Looks {
            theme: theme.unwrap_or(Theme::ALL[0]),
            ascii: self.ascii,
        }
    }

    /// As given, or else as the environment asks.
    pub fn looks(&self) -> Looks {
        let mut looks = self.as_given();
        if self.theme.is_none() && variable("NO_COLOR").is_some() {
            looks.theme = Theme::MONO;
        }
        if has_legacy_locale() {
            looks.ascii = true;
        }
        looks
    }
}

/// An empty variable counts as unset.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Whether a locale is set, and is not UTF-8.
fn has_legacy_locale() -> bool {
    match ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable)
    {
        Some(locale) => !locale.to_lowercase().replace('-', "").contains("utf8"),
        None => false,
    }
}

/// A file, and the allocator to replay it on.
#[derive(Args)]
pub struct Replay {
    /// A .pool file or a trace; - is standard input
    pub file: PathBuf,
    /// The allocator or source file and its options, in place of the file's
    #[arg(short, long, value_name = "SPEC")]
    pub allocator: Option<Wanted>,
}

impl Replay {
    pub fn open(&self, reading: &Reading) -> Result<Trace, Failure> {
        reading.open_with(&self.file, reading.settings(self.allocator.is_some()))
    }
}

/// A file to write.
#[derive(Args)]
pub struct Destination {
    /// The .pool file to write; - is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Replace OUT if it exists
    #[arg(long)]
    pub force: bool,
}

impl Destination {
    pub fn is_stdout(&self) -> bool {
        self.output == Path::new("-")
    }

    pub fn write(
        &self,
        stdout: &mut impl Write,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        if self.is_stdout() {
            return Ok(write(stdout)?);
        }
        save_as(&self.output, self.force, write)?;
        Ok(())
    }
}

fn size_range(text: &str) -> Result<RangeInclusive<Size>, &'static str> {
    let (low, high) = text
        .split_once("..")
        .or_else(|| text.split_once('-'))
        .unwrap_or((text, text));
    let size_or = |text: &str, open_end| match text {
        "" => Some(open_end),
        _ => parse_size(text),
    };
    match (size_or(low, 0), size_or(high, u64::MAX)) {
        (Some(low), Some(high)) if low <= high => Ok(Size(low)..=Size(high)),
        _ => Err("write a size, or the smallest and the largest, such as 16..64"),
    }
}
