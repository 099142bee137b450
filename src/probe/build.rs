//! From a source file to a program that can be run. All of it happens in a temporary folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::dwarf::{DebugInfo, Returns};
use super::entry_points::{EntryPoints, Function, Linkage};
use super::error::BuildError;
use super::launch::{Launch, USUAL_BASE};
use super::process::Executable;
use super::renames::{Renames, calls_unseen_code};
use super::source_spec::SourceSpec;
use super::tools::{Running, Tool, words_of};
use super::{c, rust};
use crate::memory::Size;
use crate::tape::{Global, Habits, InitResult, Interface, Specimen};
use crate::words::Language;
use crate::words::source_text;

macro_rules! runtime {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../assets/runtime/", $name)))),*]
    };
}

const RUNTIME: &[(&str, &str)] = runtime![
    "runtime.c",
    "protocol.h",
    "wire.c",
    "events.c",
    "regions.c",
    "shadow.c",
    "accesses.c",
    "endings.c",
    "hooks.c",
    "strings.c",
    "system.c",
    "driver.c"
];

const USUAL_HEAP: Size = Size(256 << 20);
/// A segment is held whole from the start, and some allocators write all over it.
const USUAL_SEGMENT: Size = Size(64 << 20);
const USUAL_TIMEOUT: Duration = Duration::from_secs(1);
/// Enough that a session typed by hand keeps every load.
const USUAL_LOAD_CREDIT: u64 = 200_000;
const LAB_ALIGN: Size = Size(8);
/// `MAX_REQUEST_SIZE`, which the segment's course never exceeds.
const LARGEST_SEGMENT_REQUEST: u64 = 1 << 30;
const LARGEST_SOURCE: u64 = 64 << 20;

#[derive(Debug)]
pub struct Built {
    pub executable: Executable,
    pub launch: Launch,
    pub specimen: Specimen,
    /// The files that it was built from, as far as the debug information says.
    pub inputs: Vec<PathBuf>,
}

pub fn build(spec: &SourceSpec) -> Result<Built, BuildError> {
    if !cfg!(target_os = "linux") {
        return Err(BuildError::Unsupported);
    }
    let source = read_source(spec)?;
    let folder = tempfile::Builder::new()
        .prefix("poolscope-build-")
        .tempdir()?;
    let mut builder = Builder::start(spec, &source, folder.path())?;
    let linked = match builder.compile_and_link() {
        // Under today's rules a plain `inline` function is defined only if it is inlined.
        Err(BuildError::Undefined { .. })
            if spec.language == Language::C && source.contains("inline") =>
        {
            builder.flags.insert(0, "-fgnu89-inline".into());
            builder.compile_and_link()?
        }
        linked => linked?,
    };
    describe(spec, &source, &linked)
}

fn read_source(spec: &SourceSpec) -> Result<String, BuildError> {
    let read = || {
        let found = fs::metadata(&spec.path)?;
        if !found.is_file() || found.len() > LARGEST_SOURCE {
            return Err(std::io::Error::other("it is not a file of source code"));
        }
        let bytes = fs::read(&spec.path)?;
        if encoding_rs::Encoding::for_bom(&bytes).is_some_and(|(it, _)| it != encoding_rs::UTF_8) {
            return Err(std::io::Error::other(
                "it is saved as UTF-16, which compilers do not read; save it as UTF-8",
            ));
        }
        Ok(bytes)
    };
    match read() {
        Ok(bytes) => Ok(source_text(&bytes)),
        Err(error) => Err(BuildError::Unreadable {
            file: spec.to_string(),
            error,
        }),
    }
}

struct Linked {
    program: Vec<u8>,
    entry_points: EntryPoints,
    linkage: Linkage,
}

struct Builder<'a> {
    spec: &'a SourceSpec,
    source: &'a str,
    folder: &'a Path,
    /// It compiles the runtime and links, whatever the language.
    compiler: Tool,
    flags: Vec<String>,
    runtime: Running,
}

impl<'a> Builder<'a> {
    /// Starts compiling the runtime, which goes on beside the user's file.
    fn start(spec: &'a SourceSpec, source: &'a str, folder: &'a Path) -> Result<Self, BuildError> {
        let (compiler, flags) = match spec.language {
            Language::C => (Tool::c_compiler()?, words_of("CFLAGS")?),
            Language::Cpp => (Tool::cpp_compiler()?, words_of("CXXFLAGS")?),
            Language::Rust => (Tool::c_compiler()?, Vec::new()),
        };
        for (name, text) in RUNTIME {
            fs::write(folder.join(name), text)?;
        }
        let mut command = compiler.command();
        command.args(
            flags
                .iter()
                .filter(|flag| matches!(flag.as_str(), "-m32" | "-m64")),
        );
        command.args([
            "-O1",
            "-w",
            "-fno-pie",
            "-U_FORTIFY_SOURCE",
            "-x",
            "c",
            "-c",
        ]);
        command
            .arg(folder.join("runtime.c"))
            .arg("-o")
            .arg(folder.join("runtime.o"));
        let runtime = compiler.start(&mut command)?;
        Ok(Self {
            spec,
            source,
            folder,
            compiler,
            flags,
            runtime,
        })
    }

    fn compile_and_link(&mut self) -> Result<Linked, BuildError> {
        let file = self.spec.to_string();
        let object = self.folder.join("allocator.o");
        let mut inputs = vec![object.clone(), self.folder.join("runtime.o")];
        if self.spec.language == Language::Rust {
            let align = self.spec.align.unwrap_or(Size(size_of::<usize>() as u64));
            inputs.push(rust::compile(self.spec, self.source, align, &object)?);
        } else {
            c::compile(self.spec, self.source, &self.compiler, &self.flags, &object)?;
        }
        let linkage = Linkage::of(&object)?;
        let Some(entry_points) = EntryPoints::of(&linkage) else {
            return Err(BuildError::NoInterface {
                file,
                language: self.spec.language,
            });
        };
        let renames = Renames::of(&linkage, &entry_points);
        self.rename(&object, &renames)?;
        self.runtime.finish("poolscope's runtime")?;
        match self.link(&inputs, &renames) {
            Ok(program) => Ok(Linked {
                program,
                entry_points,
                linkage,
            }),
            Err(error) => Err(name_undefined(error, &linkage)),
        }
    }

    fn rename(&self, object: &Path, renames: &Renames) -> Result<(), BuildError> {
        let list = self.folder.join("renames.txt");
        let lines = renames
            .symbols
            .iter()
            .map(|(old, new)| format!("{old} {new}\n"));
        fs::write(&list, lines.collect::<String>())?;
        let objcopy = Tool::objcopy()?;
        let mut command = objcopy.command();
        objcopy.run(
            command.arg("--redefine-syms").arg(list).arg(object),
            &self.spec.to_string(),
        )
    }

    fn link(&self, inputs: &[PathBuf], renames: &Renames) -> Result<Vec<u8>, BuildError> {
        let program = self.folder.join("allocator");
        let mut command = self.compiler.command();
        command.args(inputs).arg("-o").arg(&program);
        // With every symbol bound at the start, the table of them is read-only.
        command.args(["-no-pie", "-Wl,--gc-sections,-z,now,-z,relro"]);
        for (alias, target) in &renames.aliases {
            command.arg(format!("-Wl,--defsym={alias}={target}"));
        }
        // Our runtime takes the place of any sanitizer's.
        command.args(
            self.flags
                .iter()
                .filter(|flag| !flag.starts_with("-fsanitize")),
        );
        command
            .args(["-lm", "-lpthread", "-ldl"])
            .env("LC_ALL", "C");
        self.compiler.run(&mut command, &self.spec.to_string())?;
        Ok(fs::read(program)?)
    }
}

/// Turns a linker's complaints into a list of what is missing, where that is what they are about.
fn name_undefined(error: BuildError, linkage: &Linkage) -> BuildError {
    let BuildError::Compiler { file, output } = &error else {
        return error;
    };
    let mut names = Vec::new();
    for symbol in &linkage.undefined {
        let name = addr2line::demangle_auto(symbol.into(), None).into_owned();
        // As GNU ld and lld say it.
        let complaints = [
            format!("reference to `{name}'"),
            format!("undefined symbol: {name}\n"),
        ];
        if complaints
            .iter()
            .any(|complaint| output.contains(complaint))
        {
            names.push(name);
        }
    }
    if names.is_empty() {
        return error;
    }
    BuildError::Undefined {
        file: file.clone(),
        names,
    }
}

fn describe(spec: &SourceSpec, source: &str, linked: &Linked) -> Result<Built, BuildError> {
    let entry_points = &linked.entry_points;
    let interface = entry_points.interface;
    let info = DebugInfo::read(&linked.program, &spec.path, source)?;
    let returns = |function: &Option<Function>| info.returns(function.as_ref()?.name);
    let name = |function: &Option<Function>| Some(function.as_ref()?.name.to_owned());

    // Most checkers are `void`, and with `int`, 0 may mean good.
    let has_checker = returns(&entry_points.check) == Some(Returns::Bool);
    let init_result = match (interface, returns(&entry_points.init)) {
        (Interface::Lab | Interface::Segment, Some(Returns::Bool)) => InitResult::False,
        (Interface::Lab, Some(Returns::Number)) => InitResult::Negative,
        _ => InitResult::Never,
    };
    let is_segment = matches!(interface, Interface::Segment | Interface::Rust);
    let usual_heap = if is_segment && entry_points.init.is_some() {
        USUAL_SEGMENT
    } else {
        USUAL_HEAP
    };
    let pointer_width = info.symbols.pointer_width;
    let usual_align = if interface == Interface::Lab {
        LAB_ALIGN
    } else {
        Size(pointer_width)
    };
    // No object can be larger than half of the address space.
    let mut largest_request = u64::MAX >> (u64::BITS as u64 - 8 * pointer_width + 1);
    if interface == Interface::Segment {
        largest_request = LARGEST_SEGMENT_REQUEST;
    }

    let launch = Launch {
        interface,
        base: spec.base.unwrap_or(USUAL_BASE),
        heap: spec.heap.unwrap_or(usual_heap),
        timeout: spec.timeout.unwrap_or(USUAL_TIMEOUT),
        load_credit: USUAL_LOAD_CREDIT,
        has_checker,
        calls_unseen_code: calls_unseen_code(&linked.linkage),
        globals: info.symbols.globals.iter().map(Global::extent).collect(),
    };
    let specimen = Specimen {
        file: spec.path.to_string_lossy().into_owned(),
        settings: spec.settings(),
        interface,
        init_result,
        init: name(&entry_points.init),
        checker: if has_checker {
            name(&entry_points.check)
        } else {
            None
        },
        has_realloc: spec.uses_realloc && entry_points.realloc.is_some(),
        has_reset: entry_points.reset.is_some(),
        align: spec.align.unwrap_or(usual_align).0,
        largest_request: spec
            .max
            .map_or(largest_request, |max| max.0.min(largest_request)),
        symbols: info.symbols,
        habits: Habits::default(),
    };
    let executable = Executable::new(&linked.program)?;
    Ok(Built {
        executable,
        launch,
        specimen,
        inputs: info.paths,
    })
}
