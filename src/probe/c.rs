//! Compiles a C or C++ file with a hook before each of its loads and stores.

use std::fs;
use std::path::Path;

use super::error::BuildError;
use super::prototypes::prototypes;
use super::source_spec::SourceSpec;
use super::tools::Tool;
use crate::words::Language;

/// For a file that comes without its course's headers.
const HEADERS: [(&str, &str); 4] = [
    ("mm.h", include_str!("../../assets/runtime/include/mm.h")),
    (
        "memlib.h",
        include_str!("../../assets/runtime/include/memlib.h"),
    ),
    (
        "allocator.h",
        include_str!("../../assets/runtime/include/allocator.h"),
    ),
    (
        "debug_break.h",
        include_str!("../../assets/runtime/include/debug_break.h"),
    ),
];

const FLAGS: [&str; 11] = [
    "-g",
    // An optimiser can hide a bug, and merges the lines that a student wants to step through.
    "-O0",
    "-fsanitize=thread",
    "-U__SANITIZE_THREAD__",
    // Keeps memcpy and its kin as calls, which the runtime stands in for.
    "-fno-builtin",
    "-U_FORTIFY_SOURCE",
    // Globals lie at the same addresses in every run.
    "-fno-pie",
    // A `main` that never runs is dropped, with whatever only it needs.
    "-ffunction-sections",
    "-fdata-sections",
    // The newer lab renames `malloc` to `mm_malloc` under this.
    "-DDRIVER",
    "-w",
];

/// Newer compilers refuse what the courses' own only warned about.
const C_FLAGS: [&str; 4] = [
    "-std=gnu17",
    "-Wno-implicit-function-declaration",
    "-Wno-int-conversion",
    "-Wno-incompatible-pointer-types",
];

/// `flags` come last, so that the user's have the last word.
pub fn compile(
    spec: &SourceSpec,
    source: &str,
    compiler: &Tool,
    flags: &[String],
    object: &Path,
) -> Result<(), BuildError> {
    let include = object.with_file_name("include");
    fs::create_dir_all(&include)?;
    for (name, text) in HEADERS {
        fs::write(include.join(name), text)?;
    }
    fs::write(include.join("poolscope_prototypes.h"), prototypes(source))?;

    let mut command = compiler.command();
    command.args(FLAGS).arg("-idirafter").arg(include);
    if spec.language == Language::C {
        command.args(C_FLAGS).args(flags).args(["-x", "c"]);
    } else {
        command.args(flags).args(["-x", "c++"]);
    }
    // A name must not be taken for a flag, or for a file of flags.
    let is_ambiguous = spec.path.to_string_lossy().starts_with(['-', '@']);
    let folder = Path::new(if is_ambiguous { "." } else { "" });
    command
        .arg("-c")
        .arg(folder.join(&spec.path))
        .arg("-o")
        .arg(object);
    compiler.run(&mut command, &spec.to_string())
}
