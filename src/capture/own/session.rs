//! One recorded run: it starts the program, and empties each process's ring until the program ends.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustix::fs::{MemfdFlags, memfd_create};
use tempfile::TempDir;

use super::calls::CallTranslator;
use super::modules::{KnownModules, LoadedModules};
use super::pools::PoolTranslator;
use super::process::{Process, Translator};
use super::ring::Ring;
use crate::capture::error::CaptureError;
use crate::capture::program::{Program, Running};
use crate::capture::recorded::Recorded;
use crate::capture::search::PoolSearch;
use crate::tape::{CommandLine, Ending, ProgramWriter, Stream};
use crate::words::printable;

const RECORDER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recorder.so"));
const WATCHER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/watcher.so"));
/// A ring lasts the fastest program for several times as long.
const POLL: Duration = Duration::from_millis(2);
/// After taking this much, it looks again at once.
const BACKLOG: usize = 1 << 20;

pub struct Session {
    name: String,
    running: Running,
    started: Instant,
    /// Where each process makes the file of its ring.
    spool: TempDir,
    /// It is in memory, and preloaded by way of /proc, where no path has a space in it.
    _library: File,
}

impl Session {
    /// `redirect` may give the program other input and output.
    pub fn start(
        program: &Program,
        watches_pools: bool,
        redirect: impl FnOnce(&mut Command),
    ) -> Result<Self, CaptureError> {
        let bytes = match (watches_pools, RECORDER, WATCHER) {
            (false, [], _) => return Err(CaptureError::NoRecorder),
            (true, _, []) => return Err(CaptureError::NoWatcher),
            (false, bytes, _) | (true, _, bytes) => bytes,
        };
        program.expect_shared_malloc()?;
        let mut library =
            File::from(memfd_create("recorder", MemfdFlags::CLOEXEC).map_err(io::Error::from)?);
        library.write_all(bytes)?;
        let spool = tempfile::Builder::new()
            .prefix("poolscope-capture-")
            .tempdir()?;
        let pid = std::process::id();
        let path = format!("/proc/{pid}/fd/{}", library.as_raw_fd());
        let mut command = program.preloading(path.as_ref());
        command
            .env("POOLSCOPE_SPOOL", std::path::absolute(&spool)?)
            .env("POOLSCOPE_READER", pid.to_string());
        if watches_pools {
            command.env("POOLSCOPE_WATCHER", "1");
        }
        redirect(&mut command);
        Ok(Self {
            name: program.name(),
            started: Instant::now(),
            running: program.start(&mut command)?,
            spool,
            _library: library,
        })
    }

    pub fn command_line(&self, program: &Program) -> CommandLine {
        let words = program
            .words
            .iter()
            .map(|word| word.to_string_lossy().into_owned());
        CommandLine {
            words: words.collect(),
            pid: self.running.pid().into(),
        }
    }

    /// The tape has its beginning. If it cannot be written, the program still runs to its end.
    /// There is a `search` if it watches pools.
    pub fn record(
        mut self,
        tape: ProgramWriter<File>,
        search: Option<Rc<RefCell<PoolSearch>>>,
    ) -> Result<Recorded, CaptureError> {
        let mut spooler = Spooler {
            tape,
            processes: BTreeMap::new(),
            streams: 0,
            modules: KnownModules::default(),
            search,
            buffer: Vec::new(),
            warnings: Vec::new(),
        };
        let status = loop {
            let status = self.running.status()?;
            if let Some(status) = status {
                break status;
            }
            match spooler.turn(self.spool.path()) {
                Ok(taken) if taken < BACKLOG => std::thread::sleep(POLL),
                Ok(_) => {}
                Err(error) => {
                    drop((spooler, self.spool));
                    self.running.wait()?;
                    return Err(error.into());
                }
            }
        };
        let ending = Ending {
            fate: status.into(),
            microseconds: self.started.elapsed().as_micros() as u64,
        };
        spooler.turn(self.spool.path())?;
        spooler.finish(ending, self.name)
    }
}

struct Spooler {
    tape: ProgramWriter<File>,
    /// By their rings' paths.
    processes: BTreeMap<PathBuf, Process>,
    streams: u32,
    modules: KnownModules,
    search: Option<Rc<RefCell<PoolSearch>>>,
    buffer: Vec<u8>,
    warnings: Vec<String>,
}

impl Spooler {
    /// Returns how many bytes it took.
    fn turn(&mut self, spool: &Path) -> io::Result<usize> {
        self.find_new_rings(spool)?;
        let (mut taken, mut ended) = (0, Vec::new());
        for (path, process) in &mut self.processes {
            // Asked first, so that nothing can come after the last look at its ring.
            let is_alive = is_alive(process.out.stream.pid);
            process.drain(&mut self.buffer)?;
            taken += self.buffer.len();
            if !is_alive {
                process.finish(&mut self.tape)?;
            } else if process.is_due() {
                process.write(&mut self.tape)?;
            }
            if std::mem::take(&mut process.out.is_bypassed) {
                let name = printable(&process.out.stream.name).into_owned();
                self.warnings
                    .push(CaptureError::OwnMalloc(name).to_string());
            }
            if !is_alive {
                ended.push(path.clone());
            }
        }
        for path in ended {
            self.processes.remove(&path);
            fs::remove_file(path)?;
        }
        Ok(taken)
    }

    /// A ring is named `PID-N`. The oldest process gets the lowest number, as far as that is known.
    fn find_new_rings(&mut self, spool: &Path) -> io::Result<()> {
        let mut found = Vec::new();
        for entry in fs::read_dir(spool)? {
            let path = entry?.path();
            let name = path
                .file_name()
                .and_then(|name| name.to_str())
                .unwrap_or_default();
            if let Some(Ok(pid)) = name.split('-').next().map(str::parse::<u64>)
                && !self.processes.contains_key(&path)
            {
                found.push((pid, path));
            }
        }
        found.sort();
        for (pid, path) in found {
            let modules = LoadedModules::new(self.modules.clone());
            let translator: Box<dyn Translator> = match &self.search {
                Some(search) => Box::new(PoolTranslator::new(modules, search.clone(), spool)),
                None => Box::new(CallTranslator::new(modules)),
            };
            let pool = self
                .search
                .as_ref()
                .map(|it| Box::new(it.borrow().settings.clone()));
            let stream = Stream {
                number: self.streams,
                pid,
                name: String::new(),
                pool,
            };
            let process = Process::new(stream, Ring::open(&path)?, translator);
            self.processes.insert(path, process);
            self.streams += 1;
        }
        Ok(())
    }

    fn finish(mut self, ending: Ending, name: String) -> Result<Recorded, CaptureError> {
        for process in self.processes.values_mut() {
            process.finish(&mut self.tape)?;
            let (pid, name) = (process.out.stream.pid, printable(&process.out.stream.name));
            self.warnings.push(format!(
                "process {pid} ({name}) is still running, and is recorded no further"
            ));
        }
        self.tape.end(ending)?;
        if self.streams == 0 {
            return Err(CaptureError::NothingRecorded(name));
        }
        self.warnings.dedup();
        Ok(Recorded {
            fate: ending.fate,
            warnings: self.warnings,
            modules: self.modules.borrow().keys().cloned().collect(),
        })
    }
}

/// One that has ended and not yet been waited for is not.
fn is_alive(pid: u64) -> bool {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    const THREADS_FIELD: usize = 17;
    // Its first thread may have ended while others go on.
    let threads = stat
        .rsplit(") ")
        .next()
        .and_then(|fields| fields.split(' ').nth(THREADS_FIELD));
    let has_ended = stat.contains(") Z ") && threads == Some("1");
    !stat.is_empty() && !has_ended
}
