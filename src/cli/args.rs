//! The command line's grammar. Each command's own arguments are beside its code.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand};

use super::{
    Failure, advise, bench, capture, compare, convert, inspect, learn, run, samples, show, shrink,
};
use crate::allocators::Spec;
use crate::import::{Filter, Settings, Trace};
use crate::memory::Size;
use crate::tui::{Looks, Theme};
use crate::words::parse_size;

const EXAMPLES: &str = "\
Examples:
  poolscope                                Step through an empty pool
  poolscope learn                          Take the course
  poolscope sample:double-free             Open a sample; `poolscope samples` lists them
  poolscope app.trace -a ring:unit=32      Replay a trace on an allocator of your choice
  poolscope run session.pool               Report totals, faults and leaks
  poolscope capture -o app.trace -- ./app  Record a real program
  poolscope advise app.trace               Learn whether a pool would help it

FILE is a .pool file or a malloc-lab, heaptrack, mtrace or valgrind trace; - is standard input.
SPEC is fixed, ring, strings, freelist, bump, arena, general or masked, with any options:
fixed:unit=16,init=8,grow=4.
Exit status: 0 clean, 1 `run` found faults, 2 unusable input or arguments.";

/// A terminal inspector for memory pools
#[derive(Parser)]
#[command(name = "poolscope", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub inspect: inspect::Inspect,
}

#[derive(Subcommand)]
pub enum Command {
    Run(run::Run),
    Show(show::Show),
    Shrink(shrink::Shrink),
    Capture(capture::Capture),
    Convert(convert::Convert),
    Compare(compare::Compare),
    Advise(advise::Advise),
    Learn(learn::Learn),
    Practice(learn::Practice),
    Bench(bench::Bench),
    /// List the built-in sample sessions, or print one
    #[command(after_help = "Example:\n  poolscope samples ring > mine.pool")]
    Samples {
        /// The sample to print
        name: Option<String>,
    },
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  poolscope completions bash > ~/.local/share/bash-completion/completions/poolscope"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  poolscope man > poolscope.1 && man ./poolscope.1")]
    Man,
}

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
    pub fn open(&self, file: &Path, forgetful: bool) -> Result<Trace, Failure> {
        let filter = Filter {
            sizes: self.sizes.clone(),
            site: self.site.clone(),
        };
        Ok(Trace::open(
            samples::open(file)?,
            Settings {
                filter,
                pid: self.pid,
                forgetful,
            },
        )?)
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
        Looks {
            theme: self
                .theme
                .as_deref()
                .and_then(Theme::named)
                .unwrap_or(Theme::ALL[0]),
            ascii: self.ascii,
        }
    }

    /// As given, or else as the environment asks.
    pub fn looks(&self) -> Looks {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(variable);
        let is_legacy =
            locale.is_some_and(|locale| !locale.to_lowercase().replace('-', "").contains("utf8"));
        let is_plain = self.theme.is_none() && variable("NO_COLOR").is_some();
        Looks {
            theme: if is_plain {
                Theme::MONO
            } else {
                self.as_given().theme
            },
            ascii: self.ascii || is_legacy,
        }
    }
}

/// A file, and the allocator to replay it on.
#[derive(Args)]
pub struct Replay {
    /// A .pool file or a trace; - is standard input
    pub file: PathBuf,
    /// The allocator and its options, in place of the file's
    #[arg(short, long, value_name = "SPEC")]
    pub allocator: Option<Spec>,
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

fn size_range(text: &str) -> Result<RangeInclusive<Size>, &'static str> {
    let (low, high) = text
        .split_once("..")
        .or_else(|| text.split_once('-'))
        .unwrap_or((text, text));
    let end = |text: &str, open| {
        if text.is_empty() {
            Some(Size(open))
        } else {
            parse_size(text).map(Size)
        }
    };
    let range = end(low, 0)
        .zip(end(high, u64::MAX))
        .map(|(low, high)| low..=high);
    range
        .filter(|range| !range.is_empty())
        .ok_or("write a size, or the smallest and the largest, such as 16..64")
}

/// One page, with a section for each command.
pub fn write_manual(out: &mut impl Write) -> io::Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let page = clap_mangen::Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in root.get_subcommands() {
        let page = clap_mangen::Man::new(command.clone());
        let mut parts = Vec::new();
        page.render_synopsis_section(&mut parts)?;
        page.render_description_section(&mut parts)?;
        page.render_options_section(&mut parts)?;
        writeln!(
            out,
            ".SH \"POOLSCOPE {}\"",
            command.get_name().to_uppercase()
        )?;
        for line in String::from_utf8_lossy(&parts)
            .lines()
            .filter(|line| !line.starts_with(".ie") && !line.starts_with(".el"))
        {
            writeln!(
                out,
                "{}",
                if line.starts_with(".SH") { ".PP" } else { line }
            )?;
        }
    }
    writeln!(
        out,
        ".SH EXAMPLES\n.nf\n{}\n.fi",
        EXAMPLES
            .trim_start_matches("Examples:\n")
            .replace('-', "\\-")
    )
}
