//! Runs the real binary.

#![allow(dead_code, reason = "each test program uses its own part")]

pub mod mutants;
#[cfg(unix)]
pub mod pty;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_poolscope");

/// `$P` is used unquoted, so in a checkout whose path has a space it is a link from elsewhere.
pub fn binary_as_a_word() -> PathBuf {
    #[cfg(unix)]
    if BINARY.contains(' ') {
        let name = format!("poolscope-tests-{:x}", crc32fast::hash(BINARY.as_bytes()));
        let link = std::env::temp_dir().join(name).join("poolscope");
        std::fs::create_dir_all(link.parent().unwrap()).unwrap();
        // Another test may have made it already.
        let _ = std::os::unix::fs::symlink(BINARY, &link);
        assert_eq!(link.read_link().unwrap(), Path::new(BINARY));
        return link;
    }
    BINARY.into()
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn fixture(path: &str) -> String {
    project("tests/fixtures")
        .join(path)
        .to_str()
        .unwrap()
        .into()
}

pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

pub fn finish(command: &mut Command, input: &str) -> Ran {
    let child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let input = input.to_owned();
    std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran {
        status: output.status.code().unwrap_or(-1),
        out,
        err,
    }
}

/// Runs `poolscope` with `input` on its standard input.
pub fn piped(args: &[&str], input: &str) -> Ran {
    finish(
        Command::new(BINARY)
            .args(args)
            .env("LC_ALL", "C.UTF-8")
            .env_remove("NO_COLOR"),
        input,
    )
}

pub fn poolscope(args: &[&str]) -> Ran {
    piped(args, "")
}

/// Runs a shell command in `folder`. `$P` is the binary.
pub fn shell(folder: &Path, command: &str) -> Ran {
    let mut sh = Command::new("sh");
    sh.args(["-c", command]).env("P", binary_as_a_word());
    finish(sh.current_dir(folder), "")
}

pub fn has(tool: &str) -> bool {
    let is_there = shell(Path::new("."), &format!("command -v {tool}")).status == 0;
    needs(tool, is_there)
}

/// A test passes over what is not there, and says so. In CI everything must be.
pub fn needs(what: &str, is_there: bool) -> bool {
    assert!(
        is_there || std::env::var_os("CI").is_none(),
        "`{what}` is missing"
    );
    if !is_there {
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Written past the test harness, which would keep it back.
        let _ = writeln!(std::io::stderr(), "skipped: what needs `{what}` in {test}");
    }
    is_there
}
