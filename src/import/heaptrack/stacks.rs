//! heaptrack's tables of strings, code and call stacks, and the call sites that they spell.
//!
//! Each table refers to the items of the others by number, counted from 1.

use crate::import::sink::Sink;
use crate::session::SiteId;

/// How many frames of a stack make up a call site.
const SITE_FRAMES: usize = 3;
const DEEPEST_WRAPPER: usize = 12;

/// A place in the program's code. `module`, `function` and `file` are strings.
pub(super) struct Instruction {
    pub address: u64,
    pub module: u64,
    pub function: u64,
    pub file: u64,
    pub line: u64,
}

struct Stack {
    instruction: u64,
    caller: u64,
    /// Worked out when it is first asked for.
    site: Option<SiteId>,
}

#[derive(Default)]
pub(super) struct Stacks {
    strings: Vec<String>,
    instructions: Vec<Instruction>,
    stacks: Vec<Stack>,
}

impl Stacks {
    pub fn add_string(&mut self, text: &str) {
        self.strings.push(text.into());
    }

    pub fn add_instruction(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    pub fn add_stack(&mut self, instruction: u64, caller: u64) {
        self.stacks.push(Stack {
            instruction,
            caller,
            site: None,
        });
    }

    /// `None` if there is no such stack.
    pub fn site(&mut self, stack: u64, sink: &mut Sink) -> Option<SiteId> {
        if let Some(site) = lookup(&self.stacks, stack)?.site {
            return Some(site);
        }
        let site = Some(sink.site(&self.telling_frames(stack).join(" < ")));
        self.stacks[stack as usize - 1].site = site;
        site
    }

    /// The innermost frames of a stack, leaving out C++'s `operator new`. Of a run of wrappers
    /// around malloc only the first is kept, or they would be all that any site showed.
    fn telling_frames(&self, mut stack: u64) -> Vec<String> {
        let mut frames: Vec<String> = Vec::new();
        for _ in 0..DEEPEST_WRAPPER {
            let Some(found) = lookup(&self.stacks, stack) else {
                break;
            };
            let frame = self.describe(found.instruction);
            let is_noise = match &frames[..] {
                [] => frame.starts_with("operator new"),
                [innermost] => is_wrapper(innermost) && is_wrapper(&frame),
                _ => false,
            };
            if !is_noise {
                frames.push(frame);
            }
            if frames.len() == SITE_FRAMES {
                break;
            }
            stack = found.caller;
        }
        frames
    }

    fn describe(&self, instruction: u64) -> String {
        let Some(code) = lookup(&self.instructions, instruction) else {
            // A raw file has the address itself here.
            return format!("{instruction:#x}");
        };
        if let Some(function) = lookup(&self.strings, code.function) {
            return match self.base_name(code.file) {
                Some(file) => format!("{function} ({file}:{})", code.line),
                None => function.clone(),
            };
        }
        match self.base_name(code.module) {
            Some(module) => format!("{:#x} ({module})", code.address),
            None => format!("{:#x}", code.address),
        }
    }

    fn base_name(&self, path: u64) -> Option<&str> {
        lookup(&self.strings, path)?.rsplit('/').next()
    }
}

fn is_wrapper(frame: &str) -> bool {
    let function = frame.split('(').next().unwrap_or_default();
    function.to_lowercase().contains("alloc")
}

fn lookup<T>(table: &[T], number: u64) -> Option<&T> {
    table.get(usize::try_from(number.checked_sub(1)?).ok()?)
}
