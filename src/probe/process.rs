//! The child process that runs the user's code. Nothing that it does is trusted.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::TempDir;

use super::frames::{Arrival, Frames};
use super::launch::Launch;
use crate::tape::Reply;

/// What is kept of the allocator's output: so much from one call, and so much in all.
const OUTPUT_PER_CALL: usize = 4 << 10;
const OUTPUT_IN_ALL: usize = 16 << 20;
const LONGEST_REPLY: usize = 512 << 20;
const LOOKS_BEFORE_SLEEP: u32 = 100;
/// How often a silent process is looked at.
const GLANCE: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 10_000_000,
};
const GLANCE_TIME: Duration = Duration::from_nanos(GLANCE.tv_nsec as u64);
/// The runtime ends a call that uses up its time. If the code has disabled that, a call may take
/// this many times as long, and this much more, before it is killed.
const OVERTIME_FACTOR: u32 = 5;
const OVERTIME: Duration = Duration::from_secs(10);

/// A program that exists only in memory, so that none is left behind.
#[derive(Debug)]
pub struct Executable(File);

impl Executable {
    pub(super) fn new(program: &[u8]) -> io::Result<Self> {
        let mut file = File::from(memfd_create("allocator", MemfdFlags::CLOEXEC)?);
        file.write_all(program)?;
        // A file cannot be run while it is open for writing.
        Ok(Self(File::open(path_of(&file))?))
    }
}

fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

/// Dropping it kills the process. So does the end of the thread that started it.
#[derive(Debug)]
pub struct Process {
    child: Child,
    requests: ChildStdin,
    replies: ChildStdout,
    /// `None` once the allocator has closed it.
    output: Option<ChildStderr>,
    /// Requests that have no reply wait here for one that has.
    unsent: Vec<u8>,
    frames: Frames,
    buffer: Vec<u8>,
    output_room: usize,
    timeout: Duration,
    /// Whatever files the code writes go here, and not into the user's folder.
    _folder: TempDir,
}

impl Process {
    pub fn start(executable: &Executable, launch: &Launch) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("poolscope-run-")
            .tempdir()?;
        let mut child = Command::new(path_of(&executable.0))
            .arg0("poolscope-allocator")
            .current_dir(&folder)
            .env("RUST_BACKTRACE", "0")
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let seed = fastrand::u32(..);
        let mut unsent = Vec::new();
        launch.encode(seed, &mut unsent);
        Ok(Self {
            requests: child.stdin.take().expect("it is piped"),
            replies: child.stdout.take().expect("it is piped"),
            output: child.stderr.take(),
            child,
            unsent,
            frames: Frames::new(seed),
            buffer: vec![0; 64 << 10],
            output_room: OUTPUT_IN_ALL,
            timeout: launch.timeout,
            _folder: folder,
        })
    }

    /// Adds an encoded request to those that the next [`Self::reply`] sends.
    pub fn ask(&mut self, request: &[u8]) {
        self.unsent.extend_from_slice(request);
    }

    /// Sends the requests, and waits for the reply to the last.
    pub fn reply(&mut self) -> Reply {
        // If the process has gone, reading finds that out.
        let _ = self.requests.write_all(&self.unsent);
        self.unsent.clear();
        let mut reply = Reply::default();
        if let Err(trouble) = self.receive(&mut reply) {
            reply.trouble = trouble;
            self.kill();
        }
        self.output_room = self.output_room.saturating_sub(reply.output.len());
        reply
    }

    /// The real bytes, for a test to compare with the tape's.
    #[cfg(test)]
    pub fn peek(&mut self, extent: crate::memory::Extent) -> Vec<u8> {
        use std::os::unix::fs::FileExt;

        // The reply shows that the process has done all that was asked before.
        let mut request = Vec::new();
        crate::tape::Request::Sweep.encode(&mut request);
        self.ask(&request);
        self.reply();

        let mut bytes = vec![0; extent.len.0 as usize];
        let memory = File::open(format!("/proc/{}/mem", self.child.id())).unwrap();
        memory.read_exact_at(&mut bytes, extent.start.0).unwrap();
        bytes
    }

    fn receive(&mut self, reply: &mut Reply) -> Result<(), String> {
        let deadline = Instant::now() + self.timeout * OVERTIME_FACTOR + OVERTIME;
        let mut asleep = Duration::ZERO;
        loop {
            let ready = self
                .wait()
                .map_err(|error| format!("the process was lost: {error}"))?;
            if ready.output {
                // What it printed comes first, so that it is told with the call that printed it.
                self.read_output(&mut reply.output);
            } else if ready.reply {
                if self.read_frames(&mut reply.events)? == Arrival::Complete {
                    return Ok(());
                }
            } else if self.is_asleep() {
                asleep += GLANCE_TIME;
                if asleep >= self.timeout {
                    let _ = kill_process(Pid::from_child(&self.child), Signal::ALARM);
                }
            }
            if !ready.reply && Instant::now() > deadline || reply.events.len() > LONGEST_REPLY {
                return Err("the call does not return, and its process had to be killed".into());
            }
        }
    }

    /// Most replies are microseconds away, and to sleep and be woken takes far longer than that.
    fn wait(&self) -> io::Result<Ready> {
        for _ in 0..LOOKS_BEFORE_SLEEP {
            let ready = self.poll(&Timespec::default())?;
            if ready.reply || ready.output {
                return Ok(ready);
            }
            std::thread::yield_now();
        }
        self.poll(&GLANCE)
    }

    fn poll(&self, patience: &Timespec) -> io::Result<Ready> {
        let replies = PollFd::new(&self.replies, PollFlags::IN);
        let (output, pipes) = match &self.output {
            Some(output) => (PollFd::new(output, PollFlags::IN), 2),
            None => (replies.clone(), 1),
        };
        let mut fds = [replies, output];
        match poll(&mut fds[..pipes], Some(patience)) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(Ready {
                reply: !fds[0].revents().is_empty(),
                output: !fds[1].revents().is_empty(),
            }),
            Err(error) => Err(error.into()),
        }
    }

    /// The end of a long output is kept, since it may say why the call failed.
    fn read_output(&mut self, kept: &mut Vec<u8>) {
        match self
            .output
            .as_mut()
            .map(|output| output.read(&mut self.buffer))
        {
            Some(Ok(len @ 1..)) => kept.extend_from_slice(&self.buffer[..len]),
            _ => self.output = None,
        }
        let room = OUTPUT_PER_CALL.min(self.output_room);
        if kept.len() > room {
            let mark: &[u8] = if room > 0 { b"..." } else { b"" };
            kept.splice(..kept.len() - room, mark.iter().copied());
        }
    }

    fn read_frames(&mut self, events: &mut Vec<u8>) -> Result<Arrival, String> {
        let Ok(len @ 1..) = self.replies.read(&mut self.buffer) else {
            return Err(self.how_it_ended());
        };
        self.frames
            .take(&self.buffer[..len], events)
            .ok_or_else(|| {
                "the code has damaged its own tape, by a wild store or a write to the wrong file"
                    .into()
            })
    }

    /// Whether it waits for something, as a deadlock does, rather than for a processor.
    fn is_asleep(&self) -> bool {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id()));
        stat.is_ok_and(|stat| stat.contains(") S "))
    }

    fn how_it_ended(&mut self) -> String {
        // It may only have closed the pipe. If it has ended, that status stands.
        std::thread::sleep(Duration::from_millis(5));
        self.kill();
        match self
            .child
            .wait()
            .map(|status| (status.code(), status.signal()))
        {
            Ok((Some(status), _)) => format!("the process ended with status {status}, in mid-call"),
            Ok((_, Some(signal))) => format!("the process was killed by signal {signal}"),
            _ => "the process was lost".into(),
        }
    }

    fn kill(&mut self) {
        // Once it has been waited for, its number may be another's.
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        let _ = self.child.wait();
    }
}

/// Which pipes have something to read.
struct Ready {
    reply: bool,
    output: bool,
}
