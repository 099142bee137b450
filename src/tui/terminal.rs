//! The real terminal: taking it over, giving it back whatever happens, and the loop in between.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode};
use crossterm::{cursor, execute, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::app::App;
use super::keys::is_chord;
use crate::engine::Deadline;

/// How long work may go on between two frames.
const SLICE: Duration = Duration::from_millis(20);

/// Room for a whole frame, so that it reaches the terminal in one write.
const OUTPUT_BYTES: usize = 64 * 1024;

type Console = Terminal<CrosstermBackend<BufWriter<Stdout>>>;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

enum Notice {
    Input(Event),
    Suspend,
    /// The process was stopped and continued, and a shell may have used the terminal meanwhile.
    Resume,
    /// The terminal has gone, or a signal asks the program to end.
    End(Option<i32>),
}

fn take_over() -> io::Result<()> {
    IS_TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        terminal::EnterAlternateScreen,
        event::EnableMouseCapture,
        terminal::Clear(terminal::ClearType::All)
    )
}

/// Restores the terminal once. It may be gone by now, so failures are ignored.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(
            io::stdout(),
            event::DisableMouseCapture,
            terminal::LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}

struct Guard;

impl Drop for Guard {
    fn drop(&mut self) {
        give_back();
    }
}

/// Input has its own thread, because crossterm's read never returns once the terminal has closed.
fn listen(sender: Sender<Notice>) {
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            let notice = match event {
                Event::Key(key) if is_chord(key) && key.code == KeyCode::Char('z') => {
                    Notice::Suspend
                }
                event => Notice::Input(event),
            };
            if sender.send(notice).is_err() {
                return;
            }
        }
        let _ = sender.send(Notice::End(None));
    });
}

#[cfg(unix)]
mod signals {
    use std::sync::Arc;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::process::{Signal, kill_current_process_group};
    use signal_hook::consts::{
        SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP, SIGXFSZ,
    };
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithOrigin;

    use super::{Notice, Sender, io};

    pub fn listen(sender: Sender<Notice>) -> io::Result<()> {
        let mut signals =
            SignalsInfo::<WithOrigin>::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
        watch_for_hangup(sender.clone());
        // Past a limit on file size, a write should fail and be reported, not end the process.
        signal_hook::flag::register(SIGXFSZ, Arc::default())?;
        std::thread::spawn(move || {
            for origin in &mut signals {
                let is_own = origin
                    .process
                    .is_some_and(|it| it.pid as u32 == std::process::id());
                let _ = sender.send(match origin.signal {
                    SIGTSTP if is_own => continue,
                    SIGTSTP => Notice::Suspend,
                    SIGCONT => Notice::Resume,
                    signal => Notice::End(Some(signal)),
                });
            }
        });
        Ok(())
    }

    /// A terminal that closes sends SIGHUP only to the processes that it controls.
    fn watch_for_hangup(sender: Sender<Notice>) {
        std::thread::spawn(move || {
            let terminal = io::stdout();
            let mut watched = [PollFd::new(&terminal, PollFlags::empty())];
            while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
            if watched[0].revents().contains(PollFlags::HUP) {
                // The signal, if there is one, decides the exit status.
                std::thread::sleep(super::SLICE * 5);
                let _ = sender.send(Notice::End(None));
            }
        });
    }

    /// A shell waits for its whole job, so a script around us must stop too.
    pub fn stop() -> io::Result<()> {
        kill_current_process_group(Signal::TSTP)?;
        signal_hook::low_level::raise(SIGSTOP)
    }
}

#[cfg(not(unix))]
mod signals {
    use super::{Notice, Sender, io};

    pub fn listen(_sender: Sender<Notice>) -> io::Result<()> {
        Ok(())
    }

    pub fn stop() -> io::Result<()> {
        Ok(())
    }
}

/// Runs the inspector until it quits. Returns the signal that ended it, if one did.
pub fn run(app: &mut App) -> io::Result<Option<i32>> {
    let (sender, notices) = mpsc::channel();
    signals::listen(sender.clone())?;
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        give_back();
        report_panic(panic);
    }));
    // The theme decides on colour. Left to itself, crossterm would drop bold and reverse under
    // NO_COLOR too.
    crossterm::style::force_color_output(true);
    let _guard = Guard;
    take_over()?;
    listen(sender);
    let backend = CrosstermBackend::new(BufWriter::with_capacity(OUTPUT_BYTES, io::stdout()));
    // Dropped on a dead terminal, ratatui's `Terminal` prints to a dead standard error and panics.
    let mut console = ManuallyDrop::new(Terminal::new(backend)?);
    let (width, height) = terminal::size()?;
    app.resize(width, height);
    app.start_stopwatch();
    let mut is_quiet = false;
    loop {
        app.work(Deadline::after(SLICE));
        if app.quits() {
            return Ok(None);
        }
        // A look at a file that has not changed needs no new frame.
        if !(is_quiet && app.is_only_watching()) {
            draw(&mut console, app)?;
        }
        is_quiet = app.is_only_watching();
        for notice in wait_for(&notices, app.patience()) {
            is_quiet = false;
            match notice {
                Notice::Input(event) => app.receive(event),
                Notice::End(signal) => return Ok(signal),
                Notice::Suspend => {
                    give_back();
                    signals::stop()?;
                    take_over_again(&mut console)?;
                }
                Notice::Resume => {
                    give_back();
                    take_over_again(&mut console)?;
                }
            }
        }
    }
}

fn draw(console: &mut Console, app: &mut App) -> io::Result<()> {
    console.draw(|frame| {
        if frame.area() != app.area() {
            app.resize(frame.area().width, frame.area().height);
            app.work(Deadline::after(Duration::ZERO));
        }
        if let Some(caret) = app.draw(frame.buffer_mut()) {
            frame.set_cursor_position(caret);
        }
    })?;
    console.backend_mut().flush()
}

/// Waits for a notice, for ever if `patience` is `None`, and returns all that have come.
fn wait_for(
    notices: &Receiver<Notice>,
    patience: Option<Duration>,
) -> impl Iterator<Item = Notice> {
    let first = match patience {
        Some(patience) => notices.recv_timeout(patience).ok(),
        None => notices.recv().ok(),
    };
    first.into_iter().chain(notices.try_iter())
}

fn take_over_again(console: &mut Console) -> io::Result<()> {
    take_over()?;
    // The screen is blank now, so the next frame must be drawn whole.
    console.swap_buffers();
    Ok(())
}
