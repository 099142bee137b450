//! Reads the lines, globals and functions of the user's code from the linked program.

use std::path::{Path, PathBuf};

use gimli::{AttributeValue, Dwarf, EndianSlice, LittleEndian, Operation, UnitRef};
use object::{Object, ObjectSection, SectionKind};
use rustc_hash::FxHashMap;

use super::error::BuildError;
use super::types::{Die, Reader, Types, is_pointer, is_struct};
use crate::memory::{Address, Extent, Size};
use crate::tape::{CodeRange, Global, SourceFile, SourceLine, Symbols};
use crate::words::source_text;

/// Code from here is a library's, and is told as the user's line that calls it.
const LIBRARY_FOLDERS: [&str; 5] = [
    "/usr/include",
    "/usr/lib",
    "/usr/bin",
    "/rustc/",
    "/rust/deps",
];
/// The linker leaves the code and data that it drops at about this address or below.
const DROPPED: u64 = 0x1_0000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Bool,
    Number,
    Other,
}

#[derive(Debug, Default)]
pub struct DebugInfo {
    pub symbols: Symbols,
    /// Where each of the symbols' files is.
    pub paths: Vec<PathBuf>,
    main_lines: usize,
    functions: FxHashMap<String, Returns>,
    /// By path: the file's index, or `None` if it is a library's or cannot be read.
    files: FxHashMap<String, Option<usize>>,
}

impl DebugInfo {
    /// `source` is the text of `main_file` as it was compiled.
    pub fn read(program: &[u8], main_file: &Path, source: &str) -> Result<Self, BuildError> {
        let file = object::File::parse(program)?;
        let load = || {
            Dwarf::load(|id| {
                let data = file
                    .section_by_name(id.name())
                    .and_then(|section| section.data().ok());
                Ok::<_, BuildError>(EndianSlice::new(data.unwrap_or_default(), LittleEndian))
            })
        };
        let dwarf = load()?;
        let lines = addr2line::Context::from_dwarf(load()?)?;

        let mut info = Self {
            main_lines: source.lines().count(),
            ..Self::default()
        };
        info.symbols.pointer_width = if file.is_64() { 8 } else { 4 };
        info.add_file(
            main_file.to_string_lossy().into_owned(),
            main_file.canonicalize()?,
            source.into(),
        );
        let mut headers = dwarf.units();
        while let Some(header) = headers.next()? {
            let unit = dwarf.unit(header)?;
            if !unit
                .comp_dir
                .is_some_and(|folder| folder.to_string_lossy().starts_with("/rust"))
            {
                info.read_lines(unit.unit_ref(&dwarf), &lines)?;
                info.read_entries(unit.unit_ref(&dwarf))?;
            }
        }
        info.symbols.code.sort_by_key(|range| range.start);
        info.keep_writable_globals(&file);
        Ok(info)
    }

    pub fn returns(&self, function: &str) -> Option<Returns> {
        self.functions.get(function).copied()
    }

    fn read_lines<'a>(
        &mut self,
        unit: UnitRef<Reader<'a>>,
        context: &addr2line::Context<Reader<'a>>,
    ) -> gimli::Result<()> {
        let mut ranges = unit.unit_ranges()?;
        while let Some(range) = ranges.next()? {
            if range.begin < DROPPED {
                continue;
            }
            for (start, len, _) in context.find_location_range(range.begin, range.end)? {
                let lines = self.lines_at(start, context)?;
                match self.symbols.code.last_mut() {
                    _ if lines.is_empty() => {}
                    Some(last) if last.end == start && last.lines == lines => last.end += len,
                    _ => self.symbols.code.push(CodeRange {
                        start,
                        end: start + len,
                        lines,
                    }),
                }
            }
        }
        Ok(())
    }

    fn lines_at(
        &mut self,
        at: u64,
        context: &addr2line::Context<Reader>,
    ) -> gimli::Result<Vec<SourceLine>> {
        let mut lines = Vec::new();
        let mut frames = context.find_frames(at).skip_all_loads()?;
        while let Some(frame) = frames.next()? {
            if let (Some(function), Some(location)) = (frame.function, frame.location)
                && let (Some(path), Some(line @ 1..)) = (location.file, location.line)
                && let Some(file) = self.file_index(path)
                // Rust's shim comes after the end of the user's text.
                && (file > 0 || line as usize <= self.main_lines)
            {
                let function = short_name(&function.demangle()?);
                lines.push(SourceLine {
                    file,
                    line,
                    function,
                });
            }
        }
        Ok(lines)
    }

    fn file_index(&mut self, path: &str) -> Option<usize> {
        if let Some(&known) = self.files.get(path) {
            return known;
        }
        let index = self.load_file(path);
        self.files.insert(path.into(), index);
        index
    }

    fn load_file(&mut self, path: &str) -> Option<usize> {
        if is_library(path) {
            return None;
        }
        let path = Path::new(path)
            .canonicalize()
            .ok()
            .filter(|path| path.is_file())?;
        if let Some(index) = self.paths.iter().position(|known| *known == path) {
            return Some(index);
        }
        let text = source_text(&std::fs::read(&path).ok()?);
        let here = std::env::current_dir().unwrap_or_default();
        let name = path
            .strip_prefix(here)
            .unwrap_or(&path)
            .to_string_lossy()
            .into_owned();
        self.add_file(name, path, text);
        Some(self.paths.len() - 1)
    }

    fn add_file(&mut self, name: String, path: PathBuf, text: String) {
        self.symbols.files.push(SourceFile { name, text });
        self.paths.push(path);
    }

    fn read_entries(&mut self, unit: UnitRef<Reader>) -> gimli::Result<()> {
        let mut types = Types::new(unit, &mut self.symbols.structs);
        let mut entries = unit.entries();
        while let Some(entry) = entries.next_dfs()? {
            match entry.tag() {
                gimli::DW_TAG_subprogram => {
                    if let Some(name) = types.name(entry) {
                        self.functions
                            .entry(name)
                            .or_insert(result_of(entry, &types));
                    }
                }
                gimli::DW_TAG_variable | gimli::DW_TAG_formal_parameter => {
                    self.symbols.globals.extend(global(entry, &mut types));
                    // A struct that only a local variable points to still names the heap's words.
                    if let Some(kind) = types.type_of(entry).filter(is_pointer)
                        && let Some(target) = types.type_of(&kind).filter(is_struct)
                    {
                        types.struct_index(&target);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Constants never change, and a variable can be described more than once.
    fn keep_writable_globals(&mut self, file: &object::File) {
        let writable = writable_sections(file);
        let mut found = std::mem::take(&mut self.symbols.globals);
        found.sort_by_key(|global| global.address);
        let mut taken_up_to = Address::NULL;
        for global in found {
            let extent = global.extent();
            if extent.start >= taken_up_to
                && writable
                    .iter()
                    .any(|section| section.clip(extent) == extent)
            {
                taken_up_to = extent.end();
                self.symbols.globals.push(global);
            }
        }
    }
}

pub(super) fn writable_sections(file: &object::File) -> Vec<Extent> {
    let mut writable = Vec::new();
    for section in file.sections() {
        let is_data = matches!(
            section.kind(),
            SectionKind::Data | SectionKind::UninitializedData
        );
        if is_data && !section.name().is_ok_and(|name| name.contains(".rel.ro")) {
            writable.push(Address(section.address()).extent(Size(section.size())));
        }
    }
    writable
}

/// Whether code from this file is told as the user's line that calls it.
pub fn is_library(path: &str) -> bool {
    LIBRARY_FOLDERS
        .iter()
        .any(|folder| path.starts_with(folder))
        || path.contains("/lib/rustlib/")
}

fn result_of<'a>(function: &Die<'a>, types: &Types<'a, '_>) -> Returns {
    let encoding = types
        .type_of(function)
        .and_then(|kind| kind.attr_value(gimli::DW_AT_encoding));
    match encoding {
        Some(AttributeValue::Encoding(gimli::DW_ATE_boolean)) => Returns::Bool,
        Some(AttributeValue::Encoding(gimli::DW_ATE_signed)) => Returns::Number,
        _ => Returns::Other,
    }
}

fn global<'a>(variable: &Die<'a>, types: &mut Types<'a, '_>) -> Option<Global> {
    let (name, address, kind) = fixed_variable(variable, types)?;
    let size = types.size_of(&kind).filter(|&size| size > 0)?;
    Some(Global {
        name,
        address,
        size,
        members: types.members(&kind),
    })
}

/// The name, address and type of a variable, if it lies at one fixed address.
pub(super) fn fixed_variable<'a>(
    variable: &Die<'a>,
    types: &Types<'a, '_>,
) -> Option<(String, u64, Die<'a>)> {
    let location = variable
        .attr_value(gimli::DW_AT_location)?
        .exprloc_value()?;
    let mut operations = location.operations(types.unit.encoding());
    let address = match operations.next().ok()?? {
        Operation::Address { address } => address,
        Operation::AddressIndex { index } => types.unit.address(index).ok()?,
        _ => return None,
    };
    if operations.next().ok()?.is_some() {
        return None;
    }
    // A variable that was declared earlier has its name and type there.
    let declaration = types.follow(variable, gimli::DW_AT_specification);
    let declaration = declaration.or_else(|| types.follow(variable, gimli::DW_AT_abstract_origin));
    let name = types
        .name(variable)
        .or_else(|| types.name(declaration.as_ref()?))?;
    let kind = types
        .type_of(variable)
        .or_else(|| types.type_of(declaration.as_ref()?))?;
    Some((name, address, kind))
}

/// `Pool::get` for `ns::Pool<int>::get(unsigned long)`, and the like in Rust.
pub fn short_name(demangled: &str) -> String {
    let mut name = demangled.replace("(anonymous namespace)::", "");
    // `<Type as Trait>::method` is known by its type.
    if let Some((kind, rest)) = name
        .strip_prefix('<')
        .and_then(|rest| rest.split_once(" as "))
    {
        let method = rest.rsplit("::").next().unwrap_or(rest);
        name = format!("{}::{method}", kind.split('<').next().unwrap_or(kind));
    }
    let mut plain = String::new();
    let mut depth = 0_usize;
    for c in name.chars() {
        match c {
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            '(' if depth == 0 => break,
            _ if depth == 0 => plain.push(c),
            _ => {}
        }
    }
    let parts: Vec<&str> = plain
        .trim_start_matches("allocator::")
        .split("::")
        .collect();
    parts[parts.len().saturating_sub(2)..].join("::")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_are_known_by_their_type_and_name() {
        for (demangled, short) in [
            ("link_block", "link_block"),
            (
                "game::Pool<std::pair<int, int> >::get(unsigned long) const",
                "Pool::get",
            ),
            ("(anonymous namespace)::grow(int)", "grow"),
            ("allocator::padded", "padded"),
            (
                "<allocator::List<T> as core::alloc::GlobalAlloc>::alloc",
                "List::alloc",
            ),
        ] {
            assert_eq!(short_name(demangled), short);
        }
    }
}
