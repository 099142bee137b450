//! A user's allocator: built from its source, or read from a recording.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::deck::{Deck, Keeping, Program};
use super::driver::{default_size, start};
use super::pool;
use super::source::Source;
use super::trial::Trial;
use crate::engine::machine::Machine;
use crate::memory::{CodeAddress, Size, SourcePlace};
use crate::probe::{self, BuildError, Launch, NEWER_LAB_BASE, SourceSpec};
use crate::tape::{Interface, PoolRecording, Reel, Specimen};
use crate::words::printable;

#[derive(Clone, Debug)]
enum Basis {
    Built {
        spec: Box<SourceSpec>,
        program: Program,
        inputs: Vec<PathBuf>,
    },
    Recorded(Arc<Reel>),
    InProgram(Arc<PoolRecording>),
}

#[derive(Clone, Debug)]
pub struct OwnCode {
    source: Arc<Source>,
    basis: Basis,
}

impl OwnCode {
    /// Compiles the file, and runs it briefly to learn how its heap is laid out.
    pub fn build(spec: &SourceSpec) -> Result<Self, BuildError> {
        let built = probe::build(spec)?;
        let mut specimen = built.specimen;
        let mut program = Program {
            executable: Arc::new(built.executable),
            launch: built.launch,
        };
        let source = Arc::new(Source::new(specimen.clone()));
        let mut trial = Trial::run(&source, &program);
        if let Some(why) = trial.setup_failure {
            return Err(BuildError::DoesNotStart {
                file: spec.to_string(),
                why,
            });
        }
        if !trial.is_clean
            && specimen.interface == Interface::Lab
            && spec.base.is_none()
            && specimen.symbols.pointer_width == 8
        {
            let mut higher = program.clone();
            higher.launch.base = NEWER_LAB_BASE;
            let retrial = Trial::run(&source, &higher);
            if retrial.is_clean {
                specimen.settings.push(format!("base={NEWER_LAB_BASE}"));
                program = higher;
                trial = retrial;
            }
        }
        specimen.habits = trial.habits;
        Ok(Self {
            source: Arc::new(Source::new(specimen)),
            basis: Basis::Built {
                spec: Box::new(spec.clone()),
                program,
                inputs: built.inputs,
            },
        })
    }

    pub fn recorded(specimen: Specimen, reel: Reel) -> Self {
        Self {
            source: Arc::new(Source::new(specimen)),
            basis: Basis::Recorded(Arc::new(reel)),
        }
    }

    /// The pool of a recorded program.
    pub fn in_program(recording: Arc<PoolRecording>) -> Self {
        let (name, settings) = (recording.stream.name.clone(), recording.settings.shown());
        let mut specimen = Specimen::of_program(name, settings, recording.symbols.clone());
        let mut source = Arc::new(Source::new(specimen.clone()));
        specimen.habits.blocks = pool::learn_blocks(source.clone(), recording.clone());
        if specimen.habits.blocks.is_some() {
            source = Arc::new(Source::new(specimen));
        }
        Self {
            source,
            basis: Basis::InProgram(recording),
        }
    }

    pub fn is_in_program(&self) -> bool {
        matches!(self.basis, Basis::InProgram(_))
    }

    pub fn specimen(&self) -> &Specimen {
        &self.source.specimen
    }

    /// Its file's name, without the folder.
    pub fn short_name(&self) -> String {
        let file = &self.specimen().file;
        printable(file.rsplit('/').next().unwrap_or(file)).into_owned()
    }

    /// The form to type after `-a`.
    pub fn as_argument(&self) -> String {
        let Specimen { file, settings, .. } = self.specimen();
        if settings.is_empty() {
            return printable(file).into_owned();
        }
        printable(&format!("{file}:{}", settings.join(","))).into_owned()
    }

    /// How it was built. A recording has none, and can only be replayed as it is.
    pub fn spec(&self) -> Option<&SourceSpec> {
        match &self.basis {
            Basis::Built { spec, .. } => Some(spec),
            Basis::Recorded(_) | Basis::InProgram(_) => None,
        }
    }

    /// The files that it was built from.
    pub fn inputs(&self) -> &[PathBuf] {
        match &self.basis {
            Basis::Built { inputs, .. } => inputs,
            Basis::Recorded(_) | Basis::InProgram(_) => &[],
        }
    }

    pub fn default_size(&self) -> Size {
        default_size(&self.source)
    }

    /// The line of the user's own that an instruction comes from.
    pub fn place_of(&self, code: CodeAddress) -> Option<SourcePlace> {
        self.source.places(code, &[]).into_iter().next()
    }

    /// The most memory that it may hold. A recording does not know.
    pub fn heap(&self) -> Option<Size> {
        match &self.basis {
            Basis::Built { program, .. } => Some(program.launch.heap),
            Basis::Recorded(_) | Basis::InProgram(_) => None,
        }
    }

    /// The same build, as if it had been named with `heap=`.
    pub fn with_heap(&self, heap: Size) -> Self {
        let mut specimen = self.specimen().clone();
        specimen
            .settings
            .retain(|setting| !setting.starts_with("heap="));
        specimen.settings.push(format!("heap={}", heap.0));
        let mut basis = self.basis.clone();
        if let Basis::Built { spec, program, .. } = &mut basis {
            spec.heap = Some(heap);
            program.launch.heap = heap;
        }
        Self {
            source: Arc::new(Source::new(specimen)),
            basis,
        }
    }

    /// The same build, with a tape that keeps so many loads before it only counts them.
    pub fn keeping_loads(&self, loads: u64) -> Self {
        self.launched_with(|launch| launch.load_credit = loads)
    }

    /// The same build, with less time for a call.
    pub fn impatient(&self, timeout: Duration) -> Self {
        self.launched_with(|launch| launch.timeout = timeout)
    }

    fn launched_with(&self, change: impl FnOnce(&mut Launch)) -> Self {
        let mut code = self.clone();
        if let Basis::Built { program, .. } = &mut code.basis {
            change(&mut program.launch);
        }
        code
    }

    /// A new run: its first machine, and the deck that all copies of that will share.
    pub fn start(&self, keeping: Keeping) -> (Machine, Rc<RefCell<Deck>>) {
        let deck = Rc::new(RefCell::new(match &self.basis {
            Basis::Built { program, .. } => Deck::live(program.clone(), keeping),
            Basis::Recorded(reel) => Deck::recorded(reel.clone()),
            Basis::InProgram(_) => Deck::recorded(Arc::default()),
        }));
        let machine = match &self.basis {
            Basis::InProgram(recording) => pool::start(
                self.source.clone(),
                recording.clone(),
                keeping == Keeping::Everything,
            ),
            _ => self.start_on(deck.clone()),
        };
        (machine, deck)
    }

    /// Another machine at the start of a run that has begun.
    pub fn start_on(&self, deck: Rc<RefCell<Deck>>) -> Machine {
        start(self.source.clone(), deck)
    }
}
