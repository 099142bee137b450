//! `poolscope man` and `poolscope completions`, both made from the grammar.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::grammar::{Cli, EXAMPLES};

pub fn write_completions(out: &mut impl Write, shell: Shell) -> io::Result<()> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "poolscope", &mut script);
    out.write_all(&script)
}

/// One page, with a section for each command.
pub fn write_manual(out: &mut impl Write) -> io::Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let page = Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in root.get_subcommands() {
        write_section(out, command)?;
    }
    let examples = EXAMPLES.trim_start_matches("Examples:\n");
    let escaped = examples.replace('-', "\\-");
    writeln!(out, ".SH EXAMPLES\n.nf\n{escaped}\n.fi")
}

/// clap_mangen renders only whole pages, so a command's own page is folded into a section: its
/// headings become paragraphs, and the definitions that open each of its parts are left out.
fn write_section(out: &mut impl Write, command: &clap::Command) -> io::Result<()> {
    let page = Man::new(command.clone());
    let mut parts = Vec::new();
    page.render_synopsis_section(&mut parts)?;
    page.render_description_section(&mut parts)?;
    page.render_options_section(&mut parts)?;
    let name = command.get_name().to_uppercase();
    writeln!(out, ".SH \"POOLSCOPE {name}\"")?;
    for line in String::from_utf8_lossy(&parts).lines() {
        if line.starts_with(".SH") {
            writeln!(out, ".PP")?;
        } else if !line.starts_with(".ie") && !line.starts_with(".el") {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}
