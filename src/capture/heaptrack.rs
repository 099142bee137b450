//! Records with heaptrack, into a file that both its tools and ours can read.
//!
//! Its library is preloaded directly. Its script does not quote the path of its output, prints
//! among the program's output, and waits for ever on a program that does not load the library.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use rustc_hash::FxHashSet;

use super::error::CaptureError;
use super::program::Program;

const COMPRESSION_LEVEL: i32 = 3;

struct Installation {
    library: PathBuf,
    interpreter: PathBuf,
}

impl Installation {
    fn find() -> Result<Self, CaptureError> {
        let script =
            which::which("heaptrack").map_err(|_| CaptureError::MissingTool("heaptrack"))?;
        let script = script.canonicalize()?;
        let text = fs::read_to_string(&script).unwrap_or_default();
        let file_in = |variable: &str, name: &str| {
            let folder = text.lines().find_map(|line| line.strip_prefix(variable))?;
            script
                .with_file_name(folder.trim_matches('"'))
                .join(name)
                .canonicalize()
                .ok()
        };
        match (
            file_in("LIB_REL_PATH=", "libheaptrack_preload.so"),
            file_in("LIBEXEC_REL_PATH=", "heaptrack_interpret"),
        ) {
            (Some(library), Some(interpreter)) => Ok(Self {
                library,
                interpreter,
            }),
            _ => Err(CaptureError::NoHeaptrackLibrary),
        }
    }
}

/// `trace` is absolute, and in a folder of our own.
pub fn record(program: &Program, trace: &Path) -> Result<ExitStatus, CaptureError> {
    program.expect_shared_malloc()?;
    let installation = Installation::find()?;
    let raw = trace.with_file_name("heaptrack.raw");
    let mut command = program.preloading(installation.library.as_os_str());
    let status = program
        .start(command.env("DUMP_HEAPTRACK_OUTPUT", &raw))?
        .wait()?;
    if !raw.exists() {
        return Err(CaptureError::NothingRecorded(program.name()));
    }
    let mut interpreter = Command::new(installation.interpreter)
        .stdin(File::open(&raw)?)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let interpreted = BufReader::new(interpreter.stdout.take().expect("it is piped"));
    let mut out = BufWriter::new(archive_for(trace)?);
    add_addresses(interpreted, BufReader::new(File::open(&raw)?), &mut out)?;
    out.flush()?;
    interpreter.wait()?;
    Ok(status)
}

/// heaptrack's tools go by a file's name to tell how it is compressed.
fn archive_for(trace: &Path) -> io::Result<Box<dyn Write>> {
    let file = File::create(trace)?;
    Ok(match trace.extension().and_then(|it| it.to_str()) {
        Some("zst") => Box::new(zstd::Encoder::new(file, COMPRESSION_LEVEL)?.auto_finish()),
        Some("gz") => Box::new(flate2::write::GzEncoder::new(
            file,
            flate2::Compression::fast(),
        )),
        _ => Box::new(file),
    })
}

/// The interpreter names the call sites, and drops the addresses. They are put back at the ends of
/// its `+` and `-` lines, where heaptrack's own tools pass over them.
fn add_addresses(
    mut interpreted: impl BufRead,
    raw: impl BufRead,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut calls = RawCalls {
        raw,
        line: Vec::new(),
        live: FxHashSet::default(),
    };
    let mut line = Vec::new();
    while interpreted.read_until(b'\n', &mut line)? > 0 {
        match line[..] {
            [sign @ (b'+' | b'-'), b' ', ref entry @ .., b'\n']
                if entry.iter().all(u8::is_ascii_hexdigit) =>
            {
                // Only the last line of a killed program can lack its partner.
                if let Some(address) = calls.next_address(sign)? {
                    out.write_all(line.trim_ascii_end())?;
                    writeln!(out, " {address:x}")?;
                }
            }
            _ => out.write_all(&line)?,
        }
        line.clear();
    }
    Ok(())
}

struct RawCalls<R> {
    raw: R,
    line: Vec<u8>,
    live: FxHashSet<u64>,
}

impl<R: BufRead> RawCalls<R> {
    /// The address of the next call that the interpreter kept: it drops a free of what is not live.
    fn next_address(&mut self, sign: u8) -> io::Result<Option<u64>> {
        loop {
            self.line.clear();
            self.raw.read_until(b'\n', &mut self.line)?;
            let Some(line) = self.line.strip_suffix(b"\n") else {
                return Ok(None);
            };
            let last_word = line.rsplit(|&byte| byte == b' ').next().unwrap_or_default();
            let address = str::from_utf8(last_word)
                .ok()
                .and_then(|word| u64::from_str_radix(word, 16).ok());
            match (line, address) {
                ([b'+', b' ', ..], Some(address)) => _ = self.live.insert(address),
                ([b'-', b' ', ..], Some(address)) if self.live.remove(&address) => {}
                _ => continue,
            }
            if line[0] != sign {
                return Err(io::Error::other(
                    "heaptrack's raw and interpreted files disagree",
                ));
            }
            return Ok(address);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_call_gets_its_address_back() {
        let raw = "v 1 3\n+ 18 1 a0\n- ff\n+ 18 1 c0\n- a0\n+ 18 1 e";
        let interpreted = "v 1 3\na 18 1\n+ 0\n+ 0\nc 5\n- 0\n+ 0\n";
        let mut out = Vec::new();
        add_addresses(interpreted.as_bytes(), raw.as_bytes(), &mut out).unwrap();
        assert_eq!(out, b"v 1 3\na 18 1\n+ 0 a0\n+ 0 c0\nc 5\n- 0 a0\n");
    }
}
