//! Compiles the user's code when they name it, and again whenever they save it.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use rustc_hash::FxHashMap;

use super::allocators;
use super::background::Background;
use super::effect::{Destination, Effect, Handled};
use super::shared::Shared;
use crate::engine::OwnCode;
use crate::probe::{BuildError, SourceSpec};
use crate::tui::inspection::Inspection;
use crate::tui::refusal::Refusal;
use crate::view::bars::Activity;
use crate::view::sheet;

const LOOK_INTERVAL: Duration = Duration::from_millis(200);

/// What tells one version of a file from the next.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    len: u64,
}

impl Stamp {
    /// `None` while the file is missing, as it is for a moment when some editors save.
    fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        Some(Self {
            modified: found.modified().ok()?,
            len: found.len(),
        })
    }
}

struct Build {
    file: String,
    destination: Destination,
    work: Background<Result<OwnCode, BuildError>>,
}

#[derive(Default)]
pub struct Builder {
    build: Option<Build>,
    stamps: FxHashMap<PathBuf, Stamp>,
    /// `None` while there is no file to watch.
    next_look: Option<Instant>,
    /// Builds whose files have changed.
    outdated: VecDeque<Arc<OwnCode>>,
    /// Why the latest build failed, if it did.
    error: Option<BuildError>,
    /// What is on screen is older than its source.
    is_behind: bool,
}

impl Builder {
    pub fn start(&mut self, source: SourceSpec, destination: Destination) {
        self.build = Some(Build {
            file: source.to_string(),
            destination,
            work: Background::start(move |_| OwnCode::build(&source)),
        });
    }

    pub fn cancel(&mut self) {
        if let Some(build) = self.build.take() {
            self.is_behind |= matches!(build.destination, Destination::InPlaceOf(_));
        }
    }

    pub fn activity(&self) -> Option<Activity> {
        let what = format!("compiling {}", self.build.as_ref()?.file);
        Some(Activity { what, share: None })
    }

    pub fn is_building(&self) -> bool {
        self.build.is_some()
    }

    /// When `advance` next has something to do.
    pub fn due(&self) -> Option<Instant> {
        match &self.build {
            Some(build) => Some(build.work.next_poll()),
            None => self.next_look,
        }
    }

    /// Why the latest build failed; or else what the code has printed.
    pub fn show_output(&mut self, shared: &Shared) -> Handled {
        let (width, theme) = (shared.window.width(), shared.window.theme());
        if let Some(error) = &self.error {
            let sheet = sheet::compiler_output(width, theme, &error.to_string());
            // An error that left nothing out of date is told once.
            self.error.take_if(|_| !self.is_behind);
            return Ok(Effect::OpenSheet(sheet));
        }
        for side in [shared.active_side()]
            .into_iter()
            .chain(shared.inspection.sides())
        {
            if let Some(printed) = side.printed() {
                let (name, position) = (side.allocator().name(), shared.inspection.position());
                return Ok(Effect::OpenSheet(sheet::output(
                    width, theme, &name, &printed, position,
                )));
            }
        }
        Err(Refusal::NoOwnCode)
    }

    pub fn take_error(&mut self) -> Option<BuildError> {
        self.error.take()
    }

    pub fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// Takes in a build that has ended.
    pub fn collect(&mut self, shared: &mut Shared) -> Effect {
        let Some(Build {
            destination, work, ..
        }) = self.build.take_if(|build| build.work.is_finished())
        else {
            return Effect::None;
        };
        shared.window.mark_stale();
        match work.join() {
            Some(Ok(code)) => {
                (self.error, self.is_behind) = (None, false);
                return allocators::receive(shared, Arc::new(code), &destination);
            }
            Some(Err(error)) => {
                shared
                    .status
                    .complain(format!("o shows it all: {}", error.gist()));
                self.is_behind |= matches!(destination, Destination::InPlaceOf(_));
                self.error = Some(error);
            }
            None => {}
        }
        Effect::None
    }

    /// Starts a build of any code that has been saved since its last one.
    pub fn watch(&mut self, inspection: &Inspection) {
        if self.is_building() || self.next_look.is_some_and(|next| Instant::now() < next) {
            return;
        }
        self.note_changes(inspection);
        if let Some(old) = self.outdated.pop_front()
            && let Some(source) = old.spec().cloned()
        {
            self.start(source, Destination::InPlaceOf(old));
        }
    }

    fn note_changes(&mut self, inspection: &Inspection) {
        let mut changed = Vec::new();
        self.next_look = None;
        for path in inspection.own_codes().flat_map(|code| code.inputs()) {
            self.next_look = Some(Instant::now() + LOOK_INTERVAL);
            if let Some(stamp) = Stamp::of(path)
                && self
                    .stamps
                    .insert(path.clone(), stamp)
                    .is_some_and(|old| old != stamp)
            {
                changed.push(path);
            }
        }
        for code in inspection.own_codes() {
            let is_queued = self.outdated.iter().any(|other| Arc::ptr_eq(code, other));
            if !is_queued && code.inputs().iter().any(|path| changed.contains(&path)) {
                self.outdated.push_back(code.clone());
            }
        }
    }
}
