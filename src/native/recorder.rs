//! Writes what a pool or an arena does as a `.pool` file.

use std::cell::{Cell, RefCell};
use std::fmt::Arguments;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::allocators::{Design, Placement, Setting, Spec};
use crate::memory::{Address, Size};

const MOST_SETTINGS: usize = 4;

pub struct Recorder {
    /// What the inspector needs to make the same placements.
    design: &'static Design,
    settings: [Option<Setting>; MOST_SETTINGS],
    has_served: Cell<bool>,
    open: RefCell<Option<Recording>>,
}

struct Recording {
    file: BufWriter<File>,
    /// The number in the name of each live object.
    numbers: FxHashMap<Address, u64>,
    made: u64,
    /// Nothing is written after a failure, so the file is true as far as it goes.
    failure: Option<ErrorKind>,
}

impl Recorder {
    pub fn new(design: &'static Design, settings: &[Setting]) -> Self {
        Self {
            design,
            settings: std::array::from_fn(|index| settings.get(index).copied()),
            has_served: Cell::new(false),
            open: RefCell::new(None),
        }
    }

    pub fn start(&self, path: &Path) -> io::Result<()> {
        if self.has_served.get() || self.open.borrow().is_some() {
            return Err(io::Error::other(
                "a recording must start before the first request, and only once",
            ));
        }
        let settings: Vec<Setting> = self.settings.into_iter().flatten().collect();
        let spec = Spec::new(self.design, &settings)
            .map_err(|why| io::Error::other(format!("the inspector could not replay it: {why}")))?;
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "poolscope 1\nallocator {spec}")?;
        self.open.replace(Some(Recording {
            file,
            numbers: FxHashMap::default(),
            made: 0,
            failure: None,
        }));
        Ok(())
    }

    pub fn finish(&self) -> io::Result<()> {
        let Some(mut recording) = self.open.take() else {
            return Ok(());
        };
        recording.file.flush()?;
        recording.failure.map_or(Ok(()), |kind| Err(kind.into()))
    }

    pub fn allocated(&self, size: Size, placement: Placement) {
        self.has_served.set(true);
        let Some(recording) = &mut *self.open.borrow_mut() else {
            return;
        };
        let Placement::Pool(address) = placement else {
            return recording.write(format_args!(
                "note A request for {} bytes was refused",
                size.0
            ));
        };
        if recording.numbers.try_reserve(1).is_err() {
            recording.failure = Some(ErrorKind::OutOfMemory);
            return;
        }
        recording.made += 1;
        let number = recording.made;
        recording.numbers.insert(address, number);
        recording.write(format_args!("alloc p{number} {}", size.0));
    }

    pub fn freed(&self, address: Address) {
        if let Some(recording) = &mut *self.open.borrow_mut()
            && let Some(number) = recording.numbers.remove(&address)
        {
            recording.write(format_args!("free p{number}"));
        }
    }

    pub fn reset(&self) {
        if let Some(recording) = &mut *self.open.borrow_mut() {
            recording.numbers.clear();
            recording.write(format_args!("reset"));
        }
    }
}

impl Recording {
    fn write(&mut self, line: Arguments) {
        if self.failure.is_none() {
            self.failure = writeln!(self.file, "{line}")
                .err()
                .map(|error| error.kind());
        }
    }
}
