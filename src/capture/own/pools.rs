//! Answers the watcher, and names the places and variables of a pool's events.

use std::cell::RefCell;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::modules::{LoadedModules, calls_of};
use super::plan::plan_of;
use super::process::{Outbox, Translator, overwritten};
use crate::capture::search::PoolSearch;
use crate::memory::{Address, Extent};
use crate::probe::program::{Survey, TypeAt};
use crate::probe::{is_library, short_name};
use crate::tape::{
    CallEvent, Global, Holding, PoolEvent, PoolReader, PoolSymbols, SourceFile, SourceLine, Struct,
    Window,
};
use crate::words::source_text;

const LARGEST_SOURCE: u64 = 16 << 20;
/// A program may have a pool for each request, and the picture has room for few.
const MOST_GLOBALS: usize = 256;

pub struct PoolTranslator {
    reader: PoolReader,
    modules: LoadedModules,
    search: Rc<RefCell<PoolSearch>>,
    spool: PathBuf,
    window: Option<Window>,
    /// By path: its index among the symbols' files.
    files: FxHashMap<String, usize>,
    lines: FxHashMap<Address, Vec<SourceLine>>,
    globals: Vec<Extent>,
    structs: Vec<Struct>,
}

impl PoolTranslator {
    pub fn new(modules: LoadedModules, search: Rc<RefCell<PoolSearch>>, spool: &Path) -> Self {
        let window = search.borrow().settings.keep_last.map(Window::new);
        Self {
            reader: PoolReader::default(),
            modules,
            search,
            spool: spool.into(),
            window,
            files: FxHashMap::default(),
            lines: FxHashMap::default(),
            globals: Vec::new(),
            structs: Vec::new(),
        }
    }

    /// Says whether the event goes on the tape.
    #[inline(always)]
    fn note(&mut self, event: PoolEvent, out: &mut Outbox) -> io::Result<bool> {
        match event {
            PoolEvent::Alloc { .. } | PoolEvent::Free(..) => {
                out.calls = out.calls.saturating_add(1);
                return Ok(true);
            }
            PoolEvent::Watch(_, extent, holding) => {
                self.name_variable(extent, holding, &mut out.symbols);
                return Ok(true);
            }
            PoolEvent::Process(CallEvent::Program(path)) => out.name_program(path),
            PoolEvent::Process(CallEvent::Module(start, path)) => self.modules.add(start, path),
            PoolEvent::Process(CallEvent::Stack(stack)) => self.name_place(stack, &mut out.symbols),
            PoolEvent::Process(CallEvent::Bypassed) => {}
            PoolEvent::WantPlan(module) => self.send_plan(module, out.stream.pid)?,
            PoolEvent::Excused(code) => out.symbols.excused.extend(self.function_at(code)),
            _ => return Ok(true),
        }
        Ok(false)
    }

    /// The survey of the file that an address is in, and what to add to that file's addresses.
    fn survey_at(&self, at: Address) -> Option<(Rc<Survey>, u64)> {
        let (module, offset) = self.modules.at(at)?;
        let survey = self
            .search
            .borrow_mut()
            .survey(Path::new(&module.borrow().path))?;
        let shift = (at.0 - offset).checked_sub(survey.inventory.base)?;
        Some((survey, shift))
    }

    fn function_at(&self, start: Address) -> Option<String> {
        let (survey, shift) = self.survey_at(start)?;
        let mut functions = survey.inventory.functions.iter();
        let found = functions.find(|it| shift + it.code.start == start.0)?;
        Some(found.name.clone())
    }

    /// The watcher must not see half of it.
    fn send_plan(&self, module: Address, pid: u64) -> io::Result<()> {
        let (survey, shift) = self.survey_at(module).unzip();
        let plan = plan_of(
            survey.as_deref(),
            shift.unwrap_or(0),
            &self.search.borrow().settings,
        );
        let draft = self.spool.join("draft");
        fs::write(&draft, plan)?;
        fs::rename(draft, self.spool.join(format!("plan-{pid}")))
    }

    fn name_place(&mut self, stack: &[u8], symbols: &mut PoolSymbols) {
        let mut lines = Vec::new();
        for call in calls_of(stack) {
            if !self.lines.contains_key(&call) {
                let own = self.lines_at(call, symbols);
                self.lines.insert(call, own);
            }
            lines.extend_from_slice(&self.lines[&call]);
        }
        symbols.places.push(lines);
    }

    fn lines_at(&mut self, call: Address, symbols: &mut PoolSymbols) -> Vec<SourceLine> {
        let Some((module, offset)) = self.modules.at(call) else {
            return Vec::new();
        };
        let mut lines = Vec::new();
        for (function, place) in module.borrow().lines_at(offset) {
            let Some((path, line @ 1..)) = place.filter(|(path, _)| !is_library(path)) else {
                continue;
            };
            let next = self.files.len();
            let file = *self.files.entry(path.into()).or_insert_with(|| {
                symbols.files.push(source_file(Path::new(path)));
                next
            });
            lines.push(SourceLine {
                file,
                line: line as u32,
                function: short_name(&function),
            });
        }
        lines
    }

    fn name_variable(&mut self, extent: Extent, holding: Holding, symbols: &mut PoolSymbols) {
        let is_new = !self.globals.iter().any(|known| known.intersects(extent));
        if is_new
            && self.globals.len() < MOST_GLOBALS
            && let Some((survey, name, kind)) = self.describe(extent, holding)
        {
            let known = self.structs.len();
            let members = survey.inventory.members(kind, &mut self.structs);
            symbols.structs.extend_from_slice(&self.structs[known..]);
            symbols.globals.push(Global {
                name,
                address: extent.start.0,
                size: extent.len.0,
                members,
            });
            self.globals.push(extent);
        }
    }

    fn describe(&self, extent: Extent, holding: Holding) -> Option<(Rc<Survey>, String, TypeAt)> {
        match holding {
            Holding::Block => None,
            Holding::Variable => {
                let (survey, shift) = self.survey_at(extent.start)?;
                let mut variables = survey.inventory.variables.iter();
                let found = variables.find(|it| shift + it.extent.start.0 == extent.start.0)?;
                Some((survey.clone(), found.name.clone(), found.kind))
            }
            Holding::Struct(function) => {
                let (survey, shift) = self.survey_at(function)?;
                let takeover = survey
                    .takeovers
                    .iter()
                    .find(|it| shift + it.room == function.0)?;
                let (name, target) = takeover.pool_type.as_ref()?;
                let name = if name == "this" { "pool" } else { name };
                Some((survey.clone(), name.into(), target.as_struct?))
            }
        }
    }
}

/// A file that has gone still has its name and its lines' numbers.
fn source_file(path: &Path) -> SourceFile {
    let path = path.canonicalize().unwrap_or(path.into());
    let is_text = path
        .metadata()
        .is_ok_and(|it| it.is_file() && it.len() <= LARGEST_SOURCE);
    let bytes = is_text
        .then(|| fs::read(&path).ok())
        .flatten()
        .unwrap_or_default();
    let here = std::env::current_dir().unwrap_or_default();
    SourceFile {
        name: path
            .strip_prefix(here)
            .unwrap_or(&path)
            .to_string_lossy()
            .into_owned(),
        text: source_text(&bytes),
    }
}

impl Translator for PoolTranslator {
    fn translate(&mut self, mut events: &[u8], out: &mut Outbox) -> io::Result<()> {
        // What is kept is copied as it is, a stretch at a time.
        let mut stretch = events;
        while !events.is_empty() {
            let before = events;
            let event = self.reader.next(&mut events).ok_or_else(overwritten)?;
            let is_kept = self.note(event, out)?;
            if is_kept && let Some(window) = &mut self.window {
                window.take(
                    &event,
                    &before[..before.len() - events.len()],
                    self.reader.thread,
                );
            }
            if !is_kept || self.window.is_some() {
                out.events
                    .extend_from_slice(&stretch[..stretch.len() - before.len()]);
                stretch = events;
            }
        }
        out.events.extend_from_slice(stretch);
        Ok(())
    }

    fn finish(&mut self, out: &mut Outbox) {
        if let Some(window) = self.window.take() {
            out.symbols.dropped_before = window.dropped_before;
            out.symbols.dropped_after = window.dropped_after;
            out.events = window.into_events();
        }
    }
}
