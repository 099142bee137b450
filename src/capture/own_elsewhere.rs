//! Stands in for the recorder on a system that it does not run on.

use std::cell::RefCell;
use std::fs::File;
use std::process::Command;
use std::rc::Rc;

use super::error::CaptureError;
use super::program::Program;
use super::recorded::Recorded;
use super::search::PoolSearch;
use crate::tape::{CommandLine, ProgramWriter};

pub enum Session {}

impl Session {
    pub fn start(_: &Program, _: bool, _: impl FnOnce(&mut Command)) -> Result<Self, CaptureError> {
        Err(CaptureError::NoRecorder)
    }

    pub fn command_line(&self, _: &Program) -> CommandLine {
        match *self {}
    }

    pub fn record(
        self,
        _: ProgramWriter<File>,
        _: Option<Rc<RefCell<PoolSearch>>>,
    ) -> Result<Recorded, CaptureError> {
        match self {}
    }
}
