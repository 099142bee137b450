//! The program to record: finding it, seeing whether a preload can work, and running it.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use object::{Object, ObjectSection, ObjectSymbol, ReadCache};

use super::error::CaptureError;
use super::signals::Relay;
use crate::words::shown_path;

const POLL: Duration = Duration::from_millis(5);

type Elf<'a> = object::File<'a, &'a ReadCache<File>>;

pub struct Program {
    pub words: Vec<OsString>,
    path: PathBuf,
}

impl Program {
    /// `words` has the program's name first.
    pub fn find(words: Vec<OsString>) -> Result<Self, CaptureError> {
        let given = Path::new(&words[0]);
        // Why a file cannot be run is for the system to explain.
        let path = if given.components().count() > 1 && given.is_file() {
            given.into()
        } else {
            which::which(given).map_err(|_| CaptureError::NoProgram(shown_path(given)))?
        };
        Ok(Self { words, path })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn name(&self) -> String {
        shown_path(Path::new(&self.words[0]))
    }

    /// Answers a question about its executable. `None` for a script.
    fn ask<T>(&self, question: impl FnOnce(&Elf) -> Option<T>) -> Option<T> {
        let file = ReadCache::new(File::open(&self.path).ok()?);
        question(&object::File::parse(&file).ok()?)
    }

    pub(super) fn is_binary(&self) -> bool {
        self.ask(|_| Some(())).is_some()
    }

    pub(super) fn may_start_others(&self) -> bool {
        const STARTERS: [&str; 5] = ["exec", "posix_spawn", "system", "popen", "dlopen"];
        let starts = |name: &str| STARTERS.iter().any(|starter| name.starts_with(starter));
        let found = |elf: &Elf| elf.dynamic_symbols().any(|it| it.name().is_ok_and(starts));
        self.ask(|elf| Some(found(elf))).unwrap_or(true)
    }

    /// Its executable, and the libraries that its loader would give it.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let loader = self.ask(|elf| {
            let path = elf.section_by_name(".interp")?.data().ok()?;
            Some(str::from_utf8(path).ok()?.trim_end_matches('\0').to_owned())
        });
        let path = self.path.canonicalize().unwrap_or(self.path.clone());
        let listing = loader.and_then(|it| Command::new(it).arg("--list").arg(&path).output().ok());
        let listing = listing.map(|listing| listing.stdout).unwrap_or_default();
        let mut files = vec![path];
        for line in String::from_utf8_lossy(&listing).lines() {
            let found = line.split_once(" => ").map_or(line, |(_, found)| found);
            files.extend(found.rsplit_once(" (").map(|(path, _)| path.trim().into()));
        }
        files
    }

    /// Refuses a program whose calls would pass a preloaded library by. A script passes.
    pub(super) fn expect_shared_malloc(&self) -> Result<(), CaptureError> {
        let Ok(file) = File::open(&self.path).map(ReadCache::new) else {
            return Ok(());
        };
        let Ok(elf) = object::File::parse(&file) else {
            return Ok(());
        };
        let has_symbol = |name: &str, is_defined: bool| {
            let mut symbols = elf.dynamic_symbols();
            symbols.any(|it| it.name() == Ok(name) && it.is_definition() == is_defined)
        };
        let is_sanitized = ["__asan_init", "__tsan_init", "__msan_init"]
            .iter()
            .any(|name| has_symbol(name, true) || has_symbol(name, false));
        let has_sections = elf.sections().next().is_some();
        if has_sections && elf.section_by_name(".interp").is_none() {
            Err(CaptureError::Static(self.name()))
        } else if elf.is_64() != cfg!(target_pointer_width = "64") {
            Err(CaptureError::OtherWidth(self.name()))
        } else if is_sanitized {
            Err(CaptureError::Sanitized(self.name()))
        } else if has_symbol("malloc", true) {
            Err(CaptureError::OwnMalloc(self.name()))
        } else {
            Ok(())
        }
    }

    /// The program with `library` loaded before any other. Its path has no space or colon.
    pub(super) fn preloading(&self, library: &OsStr) -> Command {
        let mut preload = library.to_owned();
        if let Some(others) = std::env::var_os("LD_PRELOAD").filter(|others| !others.is_empty()) {
            preload.push(":");
            preload.push(others);
        }
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env("LD_PRELOAD", preload);
        command
    }

    pub(super) fn start(&self, command: &mut Command) -> Result<Running, CaptureError> {
        let relay = Relay::new()?;
        match command.spawn() {
            Ok(child) => Ok(Running { child, relay }),
            Err(error) => Err(CaptureError::CannotRun {
                program: self.name(),
                error,
            }),
        }
    }
}

pub struct Running {
    child: Child,
    relay: Relay,
}

impl Running {
    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// How it has ended, if it has.
    pub fn status(&mut self) -> Result<Option<ExitStatus>, CaptureError> {
        let status = self.child.try_wait()?;
        if status.is_none() {
            self.relay.pass_on(&self.child);
        }
        Ok(status)
    }

    pub fn wait(mut self) -> Result<ExitStatus, CaptureError> {
        loop {
            match self.status()? {
                Some(status) => return Ok(status),
                None => std::thread::sleep(POLL),
            }
        }
    }
}
