//! `poolscope cc`: the user's compiler, with the flags that let a pool be watched.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::arguments::Invocation;
use crate::probe::error::BuildError;
use crate::probe::tools::Tool;

const HOOKS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/hooks.o"));
/// gcc 12 lists the room of every function in one section. That names the inline functions that the
/// linker drops as duplicates, which is an error. Nothing reads the list.
const NO_LIST_OF_ROOMS: &[u8] =
    b"SECTIONS { /DISCARD/ : { *(__patchable_function_entries) } } INSERT AFTER .text;\n";
const FILES: [(&str, &[u8]); 5] = [
    ("rooms.ld", NO_LIST_OF_ROOMS),
    ("hooks.o", HOOKS),
    // Given on the command line, gcc would link the real ThreadSanitizer too.
    ("hooks.specs", b"*cc1:\n+ -fsanitize=thread\n\n"),
    (
        "valgrind/valgrind.h",
        include_bytes!("../../../assets/cc/include/valgrind/valgrind.h"),
    ),
    (
        "valgrind/memcheck.h",
        include_bytes!("../../../assets/cc/include/valgrind/memcheck.h"),
    ),
];

/// Room for the watcher's jump, debug information in the file itself, and every call kept as one.
const FOR_BOTH: &str = "-fpatchable-function-entry=20 -g -gno-split-dwarf -gz=none -fno-lto \
    -fasynchronous-unwind-tables -fno-inline -fno-optimize-sibling-calls -U_FORTIFY_SOURCE";
/// A function must take just the arguments that it declares, and touch only what its source does.
const FOR_GCC: &str = "-U__SANITIZE_THREAD__ -Wno-tsan -fno-ipa-ra -fno-ipa-sra -fno-ipa-cp \
    -fno-ipa-icf -fno-ipa-pure-const -fno-partial-inlining -fno-reorder-blocks-and-partition \
    -fno-hoist-adjacent-loads -fno-tree-vectorize -fno-tree-loop-distribute-patterns \
    -fstack-reuse=none";
/// clang has no switch for that but not to optimise.
const FOR_CLANG: &str = "-Qunused-arguments -Xclang -fsanitize=thread -fstandalone-debug -O0";
/// The watcher stands in front of these, so their calls must stay calls.
const WATCHED: &str = "memcpy memmove mempcpy memset bzero memcmp memchr strlen strnlen strcpy \
    stpcpy strncpy strcat strncat strcmp strncmp strchr strrchr strstr strdup sprintf snprintf";
/// Set for the compiler, which may turn out to be `poolscope cc` under another name.
const NESTING: &str = "POOLSCOPE_IN_CC";

#[derive(Clone, Copy, Debug)]
pub enum Language {
    C,
    Cpp,
}

/// `state` is a folder that lasts, since the headers' paths end up in Makefiles.
pub fn compiler_command(
    language: Language,
    given: &[OsString],
    state: Option<PathBuf>,
) -> Result<(Tool, Command), BuildError> {
    if HOOKS.is_empty() {
        return Err(BuildError::NoHooks);
    }
    let compiler = Tool::behind_poolscope(
        matches!(language, Language::Cpp),
        std::env::var_os(NESTING).is_some(),
    )?;
    let mut command = compiler.command();
    command.env(NESTING, "1");
    let invocation = Invocation::of(given);
    if !invocation.has_inputs || !invocation.is_native || std::env::var_os(NESTING).is_some() {
        command.args(given);
        return Ok((compiler, command));
    }
    let folder = support_folder(&state.ok_or(BuildError::NoStateFolder)?)?;
    command
        .arg("-I")
        .arg(&folder)
        .arg("-I")
        .arg(folder.join("valgrind"));
    let is_clang = is_clang(&compiler);
    // It must come before any script of the user's.
    if invocation.links && !is_clang {
        command
            .args(["-Xlinker", "-T", "-Xlinker"])
            .arg(folder.join("rooms.ld"));
    }
    command.args(&invocation.words).args(FOR_BOTH.split(' '));
    command.args(
        WATCHED
            .split(' ')
            .map(|name| format!("-fno-builtin-{name}")),
    );
    if is_clang {
        command.args(FOR_CLANG.split(' '));
    } else {
        let mut specs = OsString::from("-specs=");
        specs.push(folder.join("hooks.specs"));
        command.arg(specs).args(FOR_GCC.split(' '));
    }
    if invocation.links {
        command.arg("-Xlinker").arg(folder.join("hooks.o"));
    }
    Ok((compiler, command))
}

fn is_clang(compiler: &Tool) -> bool {
    let mut command = compiler.command();
    let asked = command
        .arg("--version")
        .env(NESTING, "1")
        .stdin(Stdio::null())
        .output();
    asked.is_ok_and(|answer| String::from_utf8_lossy(&answer.stdout).contains("clang"))
}

/// Its name comes from its files, so that another poolscope has another.
fn support_folder(state: &Path) -> Result<PathBuf, BuildError> {
    let mut hasher = crc32fast::Hasher::new();
    FILES.iter().for_each(|(_, bytes)| hasher.update(bytes));
    let folder = state.join(format!("cc-{:08x}", hasher.finalize()));
    for (name, bytes) in FILES {
        let path = folder.join(name);
        if !path.exists() {
            write_whole(&path, bytes).map_err(|error| BuildError::Unwritable { path, error })?;
        }
    }
    Ok(folder)
}

/// In a parallel build, another compiler must never meet half of a file.
fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
