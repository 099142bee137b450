//! What stands in for the recorder without the `record` feature. It takes no room and no time.

use crate::allocators::{Design, Placement, Setting};
use crate::memory::{Address, Size};

pub struct Recorder;

impl Recorder {
    #[inline(always)]
    pub fn new(_design: &'static Design, _settings: &[Setting]) -> Self {
        Self
    }

    #[inline(always)]
    pub fn allocated(&self, _size: Size, _placement: Placement) {}

    #[inline(always)]
    pub fn freed(&self, _address: Address) {}

    #[inline(always)]
    pub fn reset(&self) {}
}
