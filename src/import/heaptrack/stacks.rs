//! heaptrack's tables of strings, code and call stacks, and the call sites that they spell.
//!
//! Each table refers to the items of the others by number, counted from 1.

use crate::import::sink::Sink;
use crate::session::SiteId;
use crate::tape::{StackFrame, call_site};

const DEEPEST_FRAME: usize = 16;

struct Stack {
    instruction: u64,
    caller: u64,
    /// Worked out when it is first asked for.
    site: Option<SiteId>,
}

#[derive(Default)]
pub(super) struct Stacks {
    strings: Vec<String>,
    /// The frames of each: any that are inlined, and then the function that has them.
    instructions: Vec<Vec<StackFrame>>,
    stacks: Vec<Stack>,
}

impl Stacks {
    pub fn add_string(&mut self, text: &str) {
        self.strings.push(text.into());
    }

    /// `numbers` has the address and the module, and then a function, a file and a line for each
    /// frame. What heaptrack could not find out it leaves off.
    pub fn add_instruction(&mut self, numbers: &[u64]) {
        let string = |number: Option<&u64>| Some(lookup(&self.strings, *number?)?.as_str());
        let described = numbers.get(2..).unwrap_or_default().chunks(3);
        let count = described.len();
        let mut frames = Vec::new();
        for (index, frame) in described.enumerate() {
            if let Some(function) = string(frame.first()) {
                let place = string(frame.get(1)).zip(frame.get(2).copied());
                frames.push(StackFrame::named(function, place, index + 1 < count));
            }
        }
        if frames.is_empty() {
            let address = numbers.first().copied().unwrap_or(0);
            frames.push(StackFrame::unnamed(address, string(numbers.get(1))));
        }
        self.instructions.push(frames);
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
        let site = Some(sink.site(&call_site(self.frames_of(stack).iter())));
        self.stacks[stack as usize - 1].site = site;
        site
    }

    fn frames_of(&self, mut stack: u64) -> Vec<StackFrame> {
        let mut frames = Vec::new();
        for _ in 0..DEEPEST_FRAME {
            let Some(found) = lookup(&self.stacks, stack) else {
                break;
            };
            match lookup(&self.instructions, found.instruction) {
                Some(known) => frames.extend_from_slice(known),
                // A raw file has the address itself here.
                None => frames.push(StackFrame::unnamed(found.instruction, None)),
            }
            stack = found.caller;
        }
        frames
    }
}

fn lookup<T>(table: &[T], number: u64) -> Option<&T> {
    table.get(usize::try_from(number.checked_sub(1)?).ok()?)
}
