//! Whatever can be inspected: a built-in allocator, or the user's own.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use super::machine::Machine;
use super::taped::{Deck, Keeping, OwnCode};
use crate::allocators::{Spec, SpecError};
use crate::memory::Size;
use crate::probe::{BuildError, SourceSpec, SourceSpecError};
use crate::session::Subject;
use crate::tape::Reel;
use crate::words::printable;

#[derive(Clone, Debug, thiserror::Error)]
pub enum WantedError {
    #[error(transparent)]
    BuiltIn(#[from] SpecError),
    #[error(transparent)]
    Source(#[from] SourceSpecError),
}

/// An allocator as the user names it. Only what they type may be one: a file gets a [`Spec`], which
/// cannot name code to compile.
#[derive(Clone, Debug)]
pub enum Wanted {
    BuiltIn(Spec),
    Source(SourceSpec),
}

impl FromStr for Wanted {
    type Err = WantedError;

    fn from_str(text: &str) -> Result<Self, WantedError> {
        Ok(match SourceSpec::parse(text) {
            Some(source) => Self::Source(source?),
            None => Self::BuiltIn(text.parse()?),
        })
    }
}

impl Wanted {
    /// Compiles it, if it is a source file.
    pub fn prepare(&self) -> Result<Inspected, BuildError> {
        Ok(match self {
            Self::BuiltIn(spec) => Inspected::BuiltIn(spec.clone()),
            Self::Source(source) => Inspected::Own(Arc::new(OwnCode::build(source)?)),
        })
    }
}

#[derive(Clone, Debug)]
pub enum Inspected {
    BuiltIn(Spec),
    Own(Arc<OwnCode>),
}

/// An allocator before its first operation.
pub struct Start {
    pub machine: Machine,
    /// The tape and the output of the user's code. Only one script may be run on it.
    pub deck: Option<Rc<RefCell<Deck>>>,
}

impl Inspected {
    pub fn start(&self, keeping: Keeping) -> Start {
        match self {
            Self::BuiltIn(spec) => Start {
                machine: match keeping {
                    Keeping::Everything => Machine::new(spec),
                    Keeping::Recent => Machine::counting(spec),
                },
                deck: None,
            },
            Self::Own(code) => {
                let (machine, deck) = code.start(keeping);
                Start {
                    machine,
                    deck: Some(deck),
                }
            }
        }
    }

    pub fn spec(&self) -> Option<&Spec> {
        match self {
            Self::BuiltIn(spec) => Some(spec),
            Self::Own(_) => None,
        }
    }

    pub fn own_code(&self) -> Option<&Arc<OwnCode>> {
        match self {
            Self::BuiltIn(_) => None,
            Self::Own(code) => Some(code),
        }
    }

    /// The allocator's name, or the file's.
    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(spec) => spec.design().name.into(),
            Self::Own(code) => printable(&code.specimen().file).into_owned(),
        }
    }

    /// `NAME=VALUE` for its options.
    pub fn settings(&self) -> Vec<String> {
        match self {
            Self::BuiltIn(spec) => spec.settings(),
            Self::Own(code) => {
                let settings = code.specimen().settings.iter();
                settings
                    .map(|setting| printable(setting).into_owned())
                    .collect()
            }
        }
    }

    /// For a recording of it. `reel` is what its run has taped, if it is the user's.
    pub fn subject<'a>(&'a self, reel: &'a Reel) -> Subject<'a> {
        match self {
            Self::BuiltIn(spec) => Subject::BuiltIn(spec),
            Self::Own(code) if code.is_in_program() => Subject::Unnamed,
            Self::Own(code) => Subject::Taped(code.specimen(), reel),
        }
    }

    /// Whether it is a tape, which can only be replayed as it is.
    pub fn is_recording(&self) -> bool {
        self.own_code().is_some_and(|code| code.spec().is_none())
    }

    /// The form to type after `-a`.
    pub fn as_argument(&self) -> String {
        match self {
            Self::BuiltIn(spec) => spec.as_argument(),
            Self::Own(code) => code.as_argument(),
        }
    }

    pub fn unit(&self) -> Option<Size> {
        self.spec()?.unit()
    }

    /// The size of an `alloc` that gives none.
    pub fn default_size(&self) -> Size {
        match self {
            Self::BuiltIn(spec) => spec.default_size(),
            Self::Own(code) => code.default_size(),
        }
    }
}

impl From<Spec> for Inspected {
    fn from(spec: Spec) -> Self {
        Self::BuiltIn(spec)
    }
}

impl fmt::Display for Inspected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name())?;
        self.settings()
            .iter()
            .try_for_each(|setting| write!(f, " {setting}"))
    }
}
