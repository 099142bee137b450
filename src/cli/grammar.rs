//! The command line's grammar. Each command's own arguments are beside its code.

use clap::{Parser, Subcommand};

use super::{
    advise, bench, capture, cc, check, compare, convert, inspect, lab, learn, practice, run, show,
    shrink,
};

pub const EXAMPLES: &str = "\
Examples:
  poolscope                                Step through an empty pool
  poolscope mm.c                           Step through your own allocator
  poolscope check mm.c                     Find the bug in it
  poolscope learn                          Take the course
  poolscope sample:double-free             Open a sample; `poolscope samples` lists them
  poolscope app.trace -a ring:unit=32      Replay a trace on an allocator of your choice
  poolscope run session.pool               Report totals, faults and leaks
  poolscope capture -o app.trace -- ./app  Record a real program
  poolscope advise app.trace               Learn whether a pool would help it
  make CC=\"poolscope cc\"                   Build a program so that its own pool can be recorded

FILE is a .pool file, a recording, or a malloc-lab, heaptrack, mtrace or valgrind trace; - is
standard input.
SPEC is fixed, ring, strings, freelist, bump, arena, general, masked, segregated or buddy, with any
options: fixed:unit=16,init=8,grow=4. It can also be a .c, .cpp or .rs file: mm.c:align=16,heap=64M.
Exit status: 0 clean, 1 `run` or `check` found faults, 2 unusable input or arguments.";

const COMPLETIONS_EXAMPLE: &str = "\
Example:
  poolscope completions bash > ~/.local/share/bash-completion/completions/poolscope";

/// A terminal inspector for memory pools
#[derive(Parser)]
#[command(name = "poolscope", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Verb>,
    #[command(flatten)]
    pub inspect: inspect::Inspect,
}

#[derive(Subcommand)]
pub enum Verb {
    Run(run::Run),
    Check(check::Check),
    Show(show::Show),
    Shrink(shrink::Shrink),
    Capture(capture::Capture),
    /// Stand in for the C compiler, so that a program's pools can be recorded
    Cc(cc::Compile),
    /// The same for C++
    #[command(name = "c++")]
    Cxx(cc::Compile),
    Convert(convert::Convert),
    Compare(compare::Compare),
    Advise(advise::Advise),
    Learn(learn::Learn),
    Practice(practice::Practice),
    Lab(lab::Lab),
    Bench(bench::Bench),
    /// List the built-in sample sessions, or print one
    #[command(after_help = "Example:\n  poolscope samples ring > mine.pool")]
    Samples {
        /// The sample to print
        name: Option<String>,
    },
    /// Print completions for a shell
    #[command(after_help = COMPLETIONS_EXAMPLE)]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  poolscope man > poolscope.1 && man ./poolscope.1")]
    Man,
}
