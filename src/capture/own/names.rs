//! Names for the code of a running program, from its files' symbols and debug information.

use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use gimli::{EndianRcSlice, RunTimeEndian};
use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, ReadCache, SymbolKind};
use rustc_hash::FxHashMap;

use crate::tape::StackFrame;

const PAGE: u64 = 4096;

type DescribedFrame<'a> = (String, Option<(&'a str, u64)>);

struct Function {
    start: u64,
    end: u64,
    symbol: String,
}

/// One executable or library. Every process that loads it shares this.
#[derive(Default)]
pub struct Module {
    pub path: String,
    /// The address that the file gives to its first byte.
    base: u64,
    /// In order of address.
    functions: Vec<Function>,
    lines: Option<addr2line::Context<EndianRcSlice<RunTimeEndian>>>,
    known: FxHashMap<u64, Rc<[StackFrame]>>,
}

impl Module {
    /// What cannot be read is left unnamed.
    pub fn read(path: &str) -> Self {
        let mut module = Self {
            path: path.into(),
            ..Self::default()
        };
        if Path::new(path).is_file()
            && let Ok(file) = File::open(path).map(ReadCache::new)
            && let Ok(elf) = object::File::parse(&file)
        {
            let lowest = elf.segments().map(|segment| segment.address()).min();
            module.base = lowest.unwrap_or(0) / PAGE * PAGE;
            module.functions = functions_of(&elf);
            module.lines = lines_of(&elf);
        }
        module
    }

    /// The frames at an offset from its start: any that are inlined, and the function around them.
    pub fn frames_at(&mut self, offset: u64) -> Rc<[StackFrame]> {
        let at = self.base.wrapping_add(offset);
        if let Some(frames) = self.known.get(&at) {
            return frames.clone();
        }
        let frames: Rc<[StackFrame]> = match self.described_frames(at) {
            Some(frames) if !frames.is_empty() => frames.into(),
            _ => [self.symbol_frame(at)].into(),
        };
        self.known.insert(at, frames.clone());
        frames
    }

    /// The functions at an offset from its start, the innermost first, with their files and lines.
    pub fn lines_at(&self, offset: u64) -> Vec<DescribedFrame<'_>> {
        self.describe(self.base.wrapping_add(offset))
            .unwrap_or_default()
    }

    fn describe(&self, at: u64) -> Option<Vec<DescribedFrame<'_>>> {
        let mut found = self.lines.as_ref()?.find_frames(at).skip_all_loads().ok()?;
        let mut described = Vec::new();
        while let Some(frame) = found.next().ok()? {
            let name = frame.function?.demangle().ok()?.into_owned();
            let place = frame
                .location
                .and_then(|it| Some((it.file?, it.line?.into())));
            described.push((name, place));
        }
        Some(described)
    }

    fn described_frames(&self, at: u64) -> Option<Vec<StackFrame>> {
        let described = self.describe(at)?;
        let inlined = described.len().saturating_sub(1);
        let frames = described.iter().enumerate();
        Some(
            frames
                .map(|(index, (name, place))| StackFrame::named(name, *place, index < inlined))
                .collect(),
        )
    }

    /// In a stripped library, the nearest symbol is often another function's.
    fn symbol_frame(&self, at: u64) -> StackFrame {
        let before = self
            .functions
            .partition_point(|function| function.start <= at);
        match self.functions[..before].last() {
            Some(function) if at < function.end => {
                let name = addr2line::demangle_auto(function.symbol.as_str().into(), None);
                StackFrame::named(&name, None, false)
            }
            _ => StackFrame::unnamed(at, Some(&self.path)),
        }
    }
}

type Elf<'a> = object::File<'a, &'a ReadCache<File>>;

fn functions_of(elf: &Elf) -> Vec<Function> {
    let mut functions = Vec::new();
    for symbol in elf.symbols().chain(elf.dynamic_symbols()) {
        if symbol.kind() == SymbolKind::Text
            && symbol.size() > 0
            && let Ok(name) = symbol.name()
        {
            functions.push(Function {
                start: symbol.address(),
                end: symbol.address().saturating_add(symbol.size()),
                symbol: name.into(),
            });
        }
    }
    // Of several names for one function, the shortest is the one that people know.
    functions.sort_by_key(|function| (function.start, function.symbol.len()));
    functions.dedup_by_key(|function| function.start);
    functions
}

fn lines_of(elf: &Elf) -> Option<addr2line::Context<EndianRcSlice<RunTimeEndian>>> {
    elf.section_by_name(".debug_info")?;
    let order = if elf.is_little_endian() {
        RunTimeEndian::Little
    } else {
        RunTimeEndian::Big
    };
    let section = |id: gimli::SectionId| {
        let bytes = elf
            .section_by_name(id.name())
            .and_then(|it| it.uncompressed_data().ok());
        gimli::Result::Ok(EndianRcSlice::new(
            Rc::from(bytes.unwrap_or_default()),
            order,
        ))
    };
    addr2line::Context::from_dwarf(gimli::Dwarf::load(section).ok()?).ok()
}
