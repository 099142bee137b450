//! A signal that is meant to end the run ends the program, and poolscope keeps what was recorded.

pub use platform::Relay;

#[cfg(target_os = "linux")]
mod platform {
    use std::io;
    use std::process::Child;

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithOrigin;

    pub struct Relay(SignalsInfo<WithOrigin>);

    impl Relay {
        pub fn new() -> io::Result<Self> {
            SignalsInfo::new([SIGINT, SIGQUIT, SIGTERM, SIGHUP]).map(Self)
        }

        /// A terminal's Ctrl-C has reached the program already, and comes from no process.
        pub fn pass_on(&mut self, child: &Child) {
            for origin in self.0.pending() {
                if origin.process.is_some()
                    && let Some(signal) = Signal::from_named_raw(origin.signal)
                {
                    // It may just have ended by itself.
                    let _ = kill_process(Pid::from_child(child), signal);
                }
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    pub struct Relay {
        #[cfg(unix)]
        _interrupts: signal_hook::iterator::Signals,
    }

    impl Relay {
        pub fn new() -> std::io::Result<Self> {
            Ok(Self {
                #[cfg(unix)]
                _interrupts: signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT])?,
            })
        }

        pub fn pass_on(&mut self, _child: &std::process::Child) {}
    }
}
