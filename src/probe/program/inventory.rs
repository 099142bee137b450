//! The functions and variables of a program or library that `poolscope cc` has built.

use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gimli::{AttributeValue, Dwarf, EndianSlice, LittleEndian, UnitOffset, UnitRef};
use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, ReadCache, SymbolKind};
use rustc_hash::FxHashMap;

use super::kinds::{Kind, Parameter, TypeAt, type_at};
use crate::memory::{Address, Extent, Size};
use crate::probe::dwarf::{fixed_variable, writable_sections};
use crate::probe::types::{Die, Reader, Types};
use crate::tape::{Member, Struct};

/// As hooks.c names them.
const HOOKS_SECTION: &str = "poolscope_hooks_1";
const OBJECTS_HOOK: &str = "poolscope_annotate_objects";
const PAGE: u64 = 4096;
/// x86-64: a call, the mark that may begin a function, and how gcc's and clang's room begins.
const CALL: u8 = 0xe8;
const BRANCH_TARGET: &[u8] = b"\xf3\x0f\x1e\xfa";
const ROOMS: [&[u8]; 3] = [
    &[0x90; 20],
    b"\x2e\x66\x0f\x1f\x84",
    b"\x66\x2e\x0f\x1f\x84",
];

#[derive(Clone, Debug)]
pub struct Function {
    /// With its namespaces and classes, and no template arguments.
    pub name: String,
    pub code: Range<u64>,
    pub file: Rc<Path>,
    pub result: Kind,
    pub parameters: Vec<Parameter>,
    /// The class that it is a member of, named likewise.
    pub class: Option<String>,
    /// Where its room for a jump is, if `poolscope cc` compiled it.
    pub room: Option<u64>,
    /// Whether it tells Valgrind of objects.
    pub is_annotated: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub extent: Extent,
    pub is_array: bool,
    pub kind: TypeAt,
}

/// Addresses are those in the file.
#[derive(Debug, Default)]
pub struct Inventory {
    /// The address of its first byte.
    pub base: u64,
    /// Both in address order.
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub loads_libraries: bool,
    bytes: Vec<u8>,
}

impl Inventory {
    /// `None` unless `poolscope cc` linked it. What cannot be read of it is left out.
    pub fn read(path: &Path) -> Option<Self> {
        let cache = ReadCache::new(File::open(path).ok()?);
        object::File::parse(&cache)
            .ok()?
            .section_by_name(HOOKS_SECTION)?;
        let bytes = fs::read(path).ok()?;
        let elf = object::File::parse(&*bytes).ok()?;
        let mut inventory = Self {
            base: elf.segments().map(|it| it.address()).min()? / PAGE * PAGE,
            loads_libraries: elf.dynamic_symbols().any(|it| it.name() == Ok("dlopen")),
            ..Self::default()
        };
        let dwarf = dwarf_of(&elf);
        let mut headers = dwarf.units();
        while let Ok(Some(header)) = headers.next() {
            if let Ok(unit) = dwarf.unit(header) {
                let _ = inventory.read_unit(unit.unit_ref(&dwarf));
            }
        }
        inventory.find_code(&elf);
        inventory.keep_writable_variables(&elf);
        inventory.bytes = bytes;
        Some(inventory)
    }

    /// The numbers and pointers in a value. The structs that they lead to are added to `structs`.
    pub fn members(&self, kind: TypeAt, structs: &mut Vec<Struct>) -> Vec<Member> {
        self.read_type(kind, structs, |entry, types| types.members(entry))
            .unwrap_or_default()
    }

    /// A class's template arguments and constant members that are numbers, by name.
    pub fn constants(&self, kind: TypeAt) -> Vec<(String, u64)> {
        let found = self.read_type(kind, &mut Vec::new(), |entry, types| {
            let mut constants = Vec::new();
            for child in types.children(entry) {
                let value = child.attr_value(gimli::DW_AT_const_value);
                constants.extend(
                    types
                        .name(&child)
                        .zip(value.and_then(|it| it.udata_value())),
                );
            }
            constants
        });
        found.unwrap_or_default()
    }

    fn read_type<T>(
        &self,
        TypeAt(unit, kind): TypeAt,
        structs: &mut Vec<Struct>,
        read: impl for<'a> FnOnce(&Die<'a>, &mut Types<'a, '_>) -> T,
    ) -> Option<T> {
        let dwarf = dwarf_of(&object::File::parse(&*self.bytes).ok()?);
        let unit = dwarf
            .unit(dwarf.debug_info.header_from_offset(unit).ok()?)
            .ok()?;
        let mut types = Types::new(unit.unit_ref(&dwarf), structs);
        Some(read(&unit.entry(kind).ok()?, &mut types))
    }

    pub fn has_annotations(&self) -> bool {
        self.functions.iter().any(|function| function.is_annotated)
    }

    fn read_unit(&mut self, unit: UnitRef<Reader>) -> gimli::Result<()> {
        let mut no_structs = Vec::new();
        let types = Types::new(unit, &mut no_structs);
        let mut scopes: Vec<(isize, String, bool)> = Vec::new();
        // For each function, what it is in, and whether that is a class.
        let mut homes = FxHashMap::default();
        let mut defined = Vec::new();
        let mut entries = unit.entries();
        while let Some(entry) = entries.next_dfs()? {
            while scopes
                .pop_if(|(depth, ..)| *depth >= entry.depth())
                .is_some()
            {}
            let (prefix, is_member) = scopes.last().map_or(("", false), |it| (&*it.1, it.2));
            match entry.tag() {
                gimli::DW_TAG_subprogram => {
                    homes.insert(entry.offset(), (prefix.to_owned(), is_member));
                    if entry.attr_value(gimli::DW_AT_low_pc).is_some() {
                        defined.push(entry.clone());
                    }
                }
                gimli::DW_TAG_variable => self.variables.extend(variable(entry, &types)),
                tag @ (gimli::DW_TAG_namespace
                | gimli::DW_TAG_class_type
                | gimli::DW_TAG_structure_type)
                    if entry.has_children() =>
                {
                    if let Some(name) = types.name(entry) {
                        let inner = format!("{prefix}{}::", without_template(&name));
                        scopes.push((entry.depth(), inner, tag != gimli::DW_TAG_namespace));
                    }
                }
                _ => {}
            }
        }
        let mut files = FxHashMap::default();
        for entry in defined {
            self.functions
                .extend(function(&entry, &types, &homes, &mut files));
        }
        Ok(())
    }

    /// A function begins where its symbol does, which may be before its debug information says.
    fn find_code(&mut self, elf: &object::File) {
        let is_code = |symbol: &object::Symbol| symbol.kind() == SymbolKind::Text;
        let mut starts: Vec<u64> = elf
            .symbols()
            .filter(is_code)
            .map(|it| it.address())
            .collect();
        starts.sort_unstable();
        let hook = elf
            .symbol_by_name(OBJECTS_HOOK)
            .map(|symbol| symbol.address());
        let bytes_of = |code: &Range<u64>| {
            let len = code.end - code.start;
            elf.segments()
                .find_map(|segment| segment.data_range(code.start, len).ok()?)
        };
        // The linker leaves the functions that it drops at about 0.
        self.functions
            .retain(|function| function.code.start >= self.base + PAGE / 4);
        for function in &mut self.functions {
            let before = starts.partition_point(|&start| start <= function.code.start);
            function.code.start = starts[..before]
                .last()
                .copied()
                .unwrap_or(function.code.start);
            let code = bytes_of(&function.code).unwrap_or_default();
            let rest = code.strip_prefix(BRANCH_TARGET).unwrap_or(code);
            if ROOMS.iter().any(|room| rest.starts_with(room)) {
                function.room = Some(function.code.start + (code.len() - rest.len()) as u64);
            }
            function.is_annotated = hook.is_some_and(|hook| calls(code, function.code.start, hook));
        }
        self.functions.sort_by_key(|function| function.code.start);
        self.functions.dedup_by_key(|function| function.code.start);
    }

    fn keep_writable_variables(&mut self, elf: &object::File) {
        let writable = writable_sections(elf);
        self.variables.retain(|it| {
            writable
                .iter()
                .any(|within| within.clip(it.extent) == it.extent)
        });
        self.variables.sort_by_key(|variable| variable.extent.start);
        self.variables
            .dedup_by(|next, kept| next.extent.start < kept.extent.end());
    }
}

fn dwarf_of<'a>(elf: &object::File<'a>) -> Dwarf<Reader<'a>> {
    let loaded = Dwarf::load(|id| {
        let bytes = elf.section_by_name(id.name()).and_then(|it| it.data().ok());
        Ok::<_, std::convert::Infallible>(EndianSlice::new(bytes.unwrap_or_default(), LittleEndian))
    });
    let Ok(dwarf) = loaded;
    dwarf
}

fn calls(code: &[u8], start: u64, target: u64) -> bool {
    (start..)
        .zip(code.windows(5))
        .any(|(at, bytes)| match *bytes {
            [CALL, a, b, c, d] => {
                (at + 5).wrapping_add_signed(i32::from_le_bytes([a, b, c, d]).into()) == target
            }
            _ => false,
        })
}

pub fn without_template(name: &str) -> &str {
    match name.split_once('<') {
        Some((plain, _)) if !name.starts_with("operator") => plain,
        _ => name,
    }
}

/// An entry, and then those that it takes the rest of its description from.
fn lineage<'a>(entry: &Die<'a>, types: &Types<'a, '_>) -> Vec<Die<'a>> {
    const LONGEST: usize = 4;
    let earlier = |entry: &Die<'a>| {
        let origin = types.follow(entry, gimli::DW_AT_abstract_origin);
        origin.or_else(|| types.follow(entry, gimli::DW_AT_specification))
    };
    std::iter::successors(Some(entry.clone()), earlier)
        .take(LONGEST)
        .collect()
}

fn function<'a>(
    entry: &Die<'a>,
    types: &Types<'a, '_>,
    homes: &FxHashMap<UnitOffset, (String, bool)>,
    files: &mut FxHashMap<u64, Rc<Path>>,
) -> Option<Function> {
    let range = types.unit.die_ranges(entry).ok()?.next().ok()??;
    let all = lineage(entry, types);
    let name = all.iter().find_map(|it| types.name(it))?;
    let (prefix, is_member) = homes.get(&all.last()?.offset())?;
    let file = match all
        .iter()
        .find_map(|it| it.attr_value(gimli::DW_AT_decl_file))
    {
        Some(AttributeValue::FileIndex(index)) => index,
        _ => 0,
    };
    // An optimised function may have lost some, and its abstract entry has them all.
    let declared = types.follow(entry, gimli::DW_AT_abstract_origin);
    let mut parameters = Vec::new();
    for child in types.children(declared.as_ref().unwrap_or(entry)) {
        if child.tag() == gimli::DW_TAG_formal_parameter {
            let name = types.name(&child).unwrap_or_default();
            let kind = Kind::of(types.type_of(&child), types);
            parameters.push(Parameter {
                is_this: name == "this",
                name,
                kind,
            });
        }
    }
    Some(Function {
        name: format!("{prefix}{}", without_template(&name)),
        code: range.begin..range.end,
        file: files
            .entry(file)
            .or_insert_with(|| path_of(file, types).unwrap_or_default().into())
            .clone(),
        result: Kind::of(all.iter().find_map(|it| types.type_of(it)), types),
        parameters,
        class: is_member.then(|| prefix.clone()),
        room: None,
        is_annotated: false,
    })
}

fn path_of(index: u64, types: &Types) -> Option<PathBuf> {
    let header = types.unit.line_program.as_ref()?.header();
    let file = header.file(index)?;
    let mut path = PathBuf::from(&*types.unit.comp_dir.unwrap_or_default().to_string_lossy());
    for part in file.directory(header).into_iter().chain([file.path_name()]) {
        path.push(&*types.unit.attr_string(part).ok()?.to_string_lossy());
    }
    Some(path.canonicalize().unwrap_or(path))
}

fn variable<'a>(entry: &Die<'a>, types: &Types<'a, '_>) -> Option<Variable> {
    let (name, address, kind) = fixed_variable(entry, types)?;
    Some(Variable {
        name,
        extent: Address(address).extent(Size(types.size_of(&kind).filter(|&size| size > 0)?)),
        is_array: kind.tag() == gimli::DW_TAG_array_type,
        kind: type_at(&kind, types)?,
    })
}
