//! Records with valgrind.

use std::path::Path;
use std::process::{Command, ExitStatus};

use super::error::CaptureError;
use super::program::Program;

/// `log` is absolute, since the program may change its folder.
pub fn record(program: &Program, log: &Path) -> Result<ExitStatus, CaptureError> {
    if let Err(error @ CaptureError::Static(_)) = program.expect_shared_malloc() {
        return Err(error);
    }
    let valgrind = which::which("valgrind").map_err(|_| CaptureError::MissingTool("valgrind"))?;
    let log = log.to_string_lossy().replace('%', "%%");
    let mut command = Command::new(valgrind);
    command.args(["--trace-malloc=yes", &format!("--log-file={log}")]);
    program.start(command.args(&program.words))?.wait()
}
