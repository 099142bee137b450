//! The real terminal: taking it over, giving it back whatever happens, and the loop in between.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode};
use crossterm::{cursor, execute, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::App;
use super::keys::is_chord;
use crate::engine::Deadline;

/// How long work may go on between two frames.
const SLICE: Duration = Duration::from_millis(20);

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

enum Message {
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

/// Input has its own thread, because crossterm never returns from a read once the terminal has closed.
fn listen(sender: Sender<Message>) {
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            let suspends =
                matches!(event, Event::Key(key) if is_chord(key) && key.code == KeyCode::Char('z'));
            if sender
                .send(if suspends {
                    Message::Suspend
                } else {
                    Message::Input(event)
                })
                .is_err()
            {
                return;
            }
        }
        let _ = sender.send(Message::End(None));
    });
}

#[cfg(unix)]
mod signals {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};

    use super::{Message, Sender, io};

    pub fn listen(sender: Sender<Message>) -> io::Result<()> {
        let mut signals = signal_hook::iterator::Signals::new([
            SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT,
        ])?;
        // Past a limit on file size, a write should fail and be reported, not end the process.
        signal_hook::flag::register(
            signal_hook::consts::SIGXFSZ,
            std::sync::Arc::<std::sync::atomic::AtomicBool>::default(),
        )?;
        std::thread::spawn(move || {
            for signal in &mut signals {
                let _ = sender.send(match signal {
                    SIGTSTP => Message::Suspend,
                    SIGCONT => Message::Resume,
                    _ => Message::End(Some(signal)),
                });
            }
        });
        Ok(())
    }

    pub fn stop() -> io::Result<()> {
        signal_hook::low_level::raise(SIGSTOP)
    }
}

#[cfg(not(unix))]
mod signals {
    use super::{Message, Sender, io};

    pub fn listen(_sender: Sender<Message>) -> io::Result<()> {
        Ok(())
    }

    pub fn stop() -> io::Result<()> {
        Ok(())
    }
}

/// Runs the inspector until it quits. Returns the signal that ended it, if one did.
pub fn run(app: &mut App) -> io::Result<Option<i32>> {
    let (sender, messages) = mpsc::channel();
    signals::listen(sender.clone())?;
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        give_back();
        report_panic(panic);
    }));
    // The theme decides on colour. Left to itself, crossterm would drop bold and reverse under NO_COLOR too.
    crossterm::style::force_color_output(true);
    let _guard = Guard;
    take_over()?;
    listen(sender);
    // Dropped on a dead terminal, ratatui's `Terminal` prints to a dead standard error and panics.
    let mut screen = std::mem::ManuallyDrop::new(Terminal::new(CrosstermBackend::new(
        io::BufWriter::with_capacity(1 << 16, io::stdout()),
    ))?);
    app.stopwatch.is_on = true;
    app.stopwatch.restart();
    let (width, height) = terminal::size()?;
    app.resize(width, height);
    loop {
        app.work(Deadline::after(SLICE));
        if app.quits {
            return Ok(None);
        }
        screen.draw(|frame| {
            if frame.area() != app.area {
                app.resize(frame.area().width, frame.area().height);
                app.work(Deadline::after(Duration::ZERO));
            }
            app.draw(frame.buffer_mut())
                .into_iter()
                .for_each(|caret| frame.set_cursor_position(caret));
        })?;
        screen.backend_mut().flush()?;
        let first = app.patience().map_or_else(
            || messages.recv().ok(),
            |patience| messages.recv_timeout(patience).ok(),
        );
        for message in first.into_iter().chain(messages.try_iter()) {
            match message {
                Message::Input(event) => app.receive(event),
                Message::End(signal) => return Ok(signal),
                Message::Suspend | Message::Resume => {
                    give_back();
                    if matches!(message, Message::Suspend) {
                        signals::stop()?;
                    }
                    take_over()?;
                    // The screen is blank now, so the next frame must be drawn whole.
                    screen.swap_buffers();
                }
            }
        }
    }
}
