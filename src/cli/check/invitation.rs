//! The command that opens the inspector at a fault.

use std::path::{Path, PathBuf};

use crate::analysis::check::Case;
use crate::session::{SessionDir, state_dir};
use crate::words::shell_word;

/// Whatever changes how the code is compiled must be the same in the inspector.
const BUILD_VARIABLES: [&str; 5] = ["CC", "CXX", "CFLAGS", "CXXFLAGS", "RUSTFLAGS"];

/// Without a recording, the operations go in the state directory; or else in the command itself.
pub fn command(case: &Case, recording: Option<&Path>, step: Option<usize>) -> String {
    let mut command = String::new();
    let file = match recording {
        Some(path) => path_word(path),
        None => match SessionDir(state_dir()).save_case(&case.script) {
            Ok(path) => path_word(&path),
            Err(_) => {
                let ops = (1..=case.script.ops.len()).map(|op| shell_word(&case.script.spell(op)));
                command = format!("printf '%s\\n' {} | ", ops.collect::<Vec<_>>().join(" "));
                "-".into()
            }
        },
    };
    for name in BUILD_VARIABLES {
        if let Ok(value) = std::env::var(name) {
            command += &format!("{name}={} ", shell_word(&value));
        }
    }
    let source = shell_word(&not_a_flag(&case.code.as_argument()));
    command += &format!(
        "poolscope {file} -a {source} --at {}",
        case.script.ops.len()
    );
    if let Some(step) = step {
        command += &format!(" --step {step}");
    }
    command
}

fn path_word(path: &Path) -> String {
    let home = std::env::var_os("HOME").map(PathBuf::from);
    match home
        .filter(|home| home.is_absolute())
        .and_then(|home| path.strip_prefix(home).ok())
    {
        Some(rest) => format!("~/{}", shell_word(&rest.to_string_lossy())),
        None => shell_word(&not_a_flag(&path.to_string_lossy())),
    }
}

fn not_a_flag(path: &str) -> String {
    let folder = if path.starts_with('-') { "./" } else { "" };
    format!("{folder}{path}")
}
