//! The faults of a recorded program, in the form that AddressSanitizer's users know.

use std::io::{self, Write};
use std::rc::Rc;

use crate::engine::Fault;
use crate::memory::SourcePlace;
use crate::session::Catalog;
use crate::words::{clipped, counted, grouped, wrap};

const MOST_KEPT: usize = 1000;
const FAULTS_SHOWN: usize = 10;
const FRAMES_SHOWN: usize = 8;
const PAGE_COLUMNS: usize = 96;

/// Each different fault as it first came, and how often it did.
#[derive(Default)]
pub(super) struct Repeats(pub Vec<(Rc<Fault>, u64)>);

impl Repeats {
    #[inline]
    pub fn record(&mut self, faults: &[Rc<Fault>]) {
        for fault in faults {
            let has_room = self.0.len() < MOST_KEPT;
            match self.0.iter_mut().find(|(first, _)| fault.repeats(first)) {
                Some((_, count)) => *count += 1,
                None if has_room => self.0.push((fault.clone(), 1)),
                None => {}
            }
        }
    }

    /// `total` counts the repeats too.
    pub fn write(&self, out: &mut impl Write, total: u64, catalog: &Catalog) -> io::Result<()> {
        let mut untold = total;
        let mut kinds = Vec::new();
        for (fault, count) in &self.0 {
            // Many faults of one kind must not bury the first of another.
            if kinds.len() < FAULTS_SHOWN || !kinds.contains(&fault.kind()) {
                kinds.push(fault.kind());
                write_fault(out, fault, *count, catalog)?;
                untold -= count;
            }
        }
        if untold > 0 {
            writeln!(out, "\nand {} more; --json lists them", grouped(untold))?;
        }
        Ok(())
    }
}

fn write_fault(
    out: &mut impl Write,
    fault: &Fault,
    count: u64,
    catalog: &Catalog,
) -> io::Result<()> {
    let Some(evidence) = &fault.evidence else {
        return Ok(());
    };
    let again = match count - 1 {
        0 => String::new(),
        more => format!(", and {}", counted(more, "more time")),
    };
    let (op, thread) = (fault.at.op, evidence.thread);
    writeln!(
        out,
        "\n{} at operation {op}, in thread {thread}{again}",
        fault.kind()
    )?;
    for line in wrap(&fault.what_happened(catalog), PAGE_COLUMNS) {
        writeln!(out, "  {line}")?;
    }
    write_stack(out, &fault.source)?;
    for testimony in evidence.testimonies().rev() {
        let (op, thread) = (testimony.op, testimony.thread);
        writeln!(
            out,
            "  {}, at operation {op}, in thread {thread}",
            testimony.what
        )?;
        write_stack(out, &testimony.source)?;
    }
    Ok(())
}

fn write_stack(out: &mut impl Write, stack: &[SourcePlace]) -> io::Result<()> {
    for (depth, place) in stack.iter().enumerate().take(FRAMES_SHOWN) {
        writeln!(
            out,
            "    #{depth} {} {}:{}",
            place.function, place.file.title, place.line
        )?;
        if depth == 0 && !place.text().is_empty() {
            writeln!(out, "       | {}", clipped(place.text(), PAGE_COLUMNS))?;
        }
    }
    Ok(())
}
