//! The runtime needs Linux. Elsewhere nothing can be run, though recordings still open.

use std::io;

use super::launch::Launch;
use crate::tape::Reply;

#[derive(Debug)]
pub enum Executable {}

impl Executable {
    pub(super) fn new(_program: &[u8]) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[derive(Debug)]
pub enum Process {}

impl Process {
    pub fn start(executable: &Executable, _launch: &Launch) -> io::Result<Self> {
        match *executable {}
    }

    pub fn ask(&mut self, _request: &[u8]) {
        match *self {}
    }

    pub fn reply(&mut self) -> Reply {
        match *self {}
    }
}
