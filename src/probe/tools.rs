//! The user's compilers, as their environment names them.

use std::io::ErrorKind;
use std::process::{Child, Command, Stdio};

use super::error::BuildError;

const C_COMPILERS: [&str; 3] = ["cc", "gcc", "clang"];
const CPP_COMPILERS: [&str; 3] = ["c++", "g++", "clang++"];
const INSTALL_C: &str = "install gcc or clang (on Debian or Ubuntu: sudo apt install \
                         build-essential), or name a compiler in CC";
const INSTALL_CPP: &str = "install g++ or clang++ (on Debian or Ubuntu: sudo apt install \
                           build-essential), or name a compiler in CXX";

/// A program, with the arguments that its variable gives it.
#[derive(Clone, Debug)]
pub struct Tool {
    words: Vec<String>,
    remedy: &'static str,
}

/// The words of an environment variable, split as a shell would.
pub fn words_of(variable: &'static str) -> Result<Vec<String>, BuildError> {
    let text = std::env::var(variable).unwrap_or_default();
    shlex::split(&text).ok_or(BuildError::BadVariable(variable))
}

impl Tool {
    pub fn c_compiler() -> Result<Self, BuildError> {
        Self::find("CC", &C_COMPILERS, INSTALL_C)
    }

    pub fn cpp_compiler() -> Result<Self, BuildError> {
        Self::find("CXX", &CPP_COMPILERS, INSTALL_CPP)
    }

    /// The real compiler, in a build whose `CC` or `CXX` may well be poolscope itself.
    pub(super) fn behind_poolscope(is_cpp: bool, is_nested: bool) -> Result<Self, BuildError> {
        let (own, common, usual, remedy) = if is_cpp {
            ("POOLSCOPE_CXX", "CXX", &CPP_COMPILERS, INSTALL_CPP)
        } else {
            ("POOLSCOPE_CC", "CC", &C_COMPILERS, INSTALL_C)
        };
        for variable in [own, common] {
            let words = words_of(variable)?;
            // CMake leaves out the `cc` that follows it.
            let is_ours = words.iter().any(|word| {
                word.rsplit('/')
                    .next()
                    .is_some_and(|name| name.starts_with("poolscope"))
            });
            if !words.is_empty() && !is_ours && !is_nested {
                return Ok(Self { words, remedy });
            }
        }
        Ok(Self::first_of(usual, remedy))
    }

    pub fn rust_compiler() -> Result<Self, BuildError> {
        Self::find("RUSTC", &["rustc"], "install Rust from https://rustup.rs")
    }

    pub fn objcopy() -> Result<Self, BuildError> {
        Self::find("OBJCOPY", &["objcopy", "llvm-objcopy"], "install binutils")
    }

    fn find(
        variable: &'static str,
        usual: &[&str],
        remedy: &'static str,
    ) -> Result<Self, BuildError> {
        let words = words_of(variable)?;
        if words.is_empty() {
            return Ok(Self::first_of(usual, remedy));
        }
        Ok(Self { words, remedy })
    }

    fn first_of(usual: &[&str], remedy: &'static str) -> Self {
        let found = usual.iter().find(|name| which::which(name).is_ok());
        Self {
            words: vec![found.unwrap_or(&usual[0]).to_string()],
            remedy,
        }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command
    }

    /// Starts one of its commands, to be waited for later.
    pub fn start(&self, command: &mut Command) -> Result<Running, BuildError> {
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        match command.spawn() {
            Ok(child) => Ok(Running(Some(child))),
            Err(error) => Err(self.cannot_start(error)),
        }
    }

    pub fn cannot_start(&self, error: std::io::Error) -> BuildError {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::PermissionDenied => BuildError::MissingTool {
                tool: self.words[0].clone(),
                remedy: self.remedy,
            },
            _ => error.into(),
        }
    }

    /// Runs one of its commands on `file`, which an error names.
    pub fn run(&self, command: &mut Command, file: &str) -> Result<(), BuildError> {
        self.start(command)?.finish(file)
    }
}

/// Dropping it waits, so that nothing writes in a temporary folder that is being removed.
pub struct Running(Option<Child>);

impl Running {
    pub fn finish(&mut self, file: &str) -> Result<(), BuildError> {
        let Some(child) = self.0.take() else {
            return Ok(());
        };
        let ended = child.wait_with_output()?;
        if ended.status.success() {
            return Ok(());
        }
        let output = String::from_utf8_lossy(&ended.stderr).trim_end().into();
        Err(BuildError::Compiler {
            file: file.into(),
            output,
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.finish("");
    }
}
