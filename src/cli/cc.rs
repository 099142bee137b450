//! `poolscope cc` and `poolscope c++`.

use std::ffi::OsString;
use std::process::ExitCode;

use super::failure::Outcome;
use crate::probe::program::{Language, compiler_command};
use crate::session::state_dir;
use crate::tape::Fate;

const EXAMPLES: &str = "\
Examples:
  make CC=\"poolscope cc\" CXX=\"poolscope c++\"
  CC=\"poolscope cc\" CXX=\"poolscope c++\" cmake -B build
  POOLSCOPE_CC=clang poolscope cc main.c pool.c -o app

What it builds runs normally by itself, and `poolscope capture` can record its pools. The real
compiler is POOLSCOPE_CC or CC, or else cc; likewise POOLSCOPE_CXX, CXX and c++.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    /// The compiler's own arguments
    #[arg(
        trailing_var_arg = true,
        allow_hyphen_values = true,
        value_name = "ARGUMENT"
    )]
    arguments: Vec<OsString>,
}

pub fn compile(language: Language, args: &Compile) -> Outcome {
    let (compiler, mut command) = compiler_command(language, &args.arguments, state_dir())?;
    let status = command
        .status()
        .map_err(|error| compiler.cannot_start(error))?;
    Ok(ExitCode::from(Fate::from(status).status()))
}
