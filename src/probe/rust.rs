//! Compiles a Rust file with the same hooks, which LLVM adds on a stable toolchain too.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::BuildError;
use super::source_spec::SourceSpec;
use super::tools::{Tool, words_of};
use crate::memory::Size;

const FLAGS: [&str; 10] = [
    // Unwinding would move the blame from the line that panics to one that cleans up.
    "-Cpanic=abort",
    "--crate-name=allocator",
    "--crate-type=staticlib",
    "--cap-lints=allow",
    "-g",
    "-Ccodegen-units=1",
    "-Cpanic=abort",
    "-Crelocation-model=static",
    "-Cpasses=forceattrs tsan",
    "-Cllvm-args=-force-attribute=sanitize_thread",
];
/// Most files suit the first.
const EDITIONS: [&str; 2] = ["--edition=2021", "--edition=2024"];

const SHIM: &str = include_str!("../../assets/runtime/shim.rs.in");

/// Returns the library that has the rest of Rust's runtime.
pub fn compile(
    spec: &SourceSpec,
    source: &str,
    align: Size,
    object: &Path,
) -> Result<PathBuf, BuildError> {
    let compiler = Tool::rust_compiler()?;
    let (mirror, library) = (object.with_file_name("source"), object.with_extension("a"));
    let folder = spec.path.parent().unwrap_or(Path::new(""));
    let root = mirror.join(spec.path.file_name().unwrap_or_default());
    fs::create_dir(&mirror)?;
    // The shim goes at the end of a copy, where it sees private items and moves no line.
    fs::write(
        &root,
        format!(
            "{source}\n{}",
            if source.contains("ALLOCATOR") {
                SHIM
            } else {
                ""
            }
        ),
    )?;
    link_neighbours(folder, &mirror)?;

    let mut first_error = None;
    for edition in EDITIONS {
        let mut command = compiler.command();
        command
            .args(FLAGS)
            .args(words_of("RUSTFLAGS")?)
            .arg(edition)
            .arg(&root)
            .env("POOLSCOPE_ALIGN", align.0.to_string());
        command.arg(format!(
            "--remap-path-prefix={}={}",
            mirror.display(),
            folder.display()
        ));
        command.arg(format!(
            "--emit=obj={},link={}",
            object.display(),
            library.display()
        ));
        command.arg("--out-dir").arg(object.with_file_name(""));
        if source.contains("fn poolscope_init") {
            command.arg("--cfg=poolscope_has_init");
        }
        if source
            .lines()
            .any(|line| line.trim_start().starts_with("#[global_allocator]"))
        {
            command.arg("--cfg=poolscope_is_global");
        }
        match compiler.run(&mut command, &spec.to_string()) {
            Ok(()) => return Ok(library),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    Err(first_error.expect("there is an edition to try"))
}

/// Lets the copy find its `mod`s.
fn link_neighbours(folder: &Path, mirror: &Path) -> std::io::Result<()> {
    for entry in fs::read_dir(Path::new(".").join(folder).canonicalize()?)? {
        let entry = entry?;
        let link = mirror.join(entry.file_name());
        #[cfg(unix)]
        if !link.exists() {
            std::os::unix::fs::symlink(entry.path(), link)?;
        }
    }
    Ok(())
}
