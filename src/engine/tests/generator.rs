//! Random `.pool` text over a few names.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

const NAMES: usize = 14;
const MOST_LINES: usize = 90;
const ACTIONS: u8 = 24;
const SIZES: i64 = 40;
/// A roll of `extra` below this lets a reset happen, which keeps them rare.
const RESET_BELOW: u8 = 64;
/// A roll of `extra` above this makes a request `LARGE_FACTOR` times as large.
const LARGE_ABOVE: u8 = 240;
const LARGE_FACTOR: i64 = 20;
/// A stray write starts up to this far before its object, and is shorter than `WRITE_LENGTHS`.
const UNDERRUN: i64 = 16;
const WRITE_LENGTHS: u8 = 24;

/// The dice for one line.
struct Roll {
    action: u8,
    name: usize,
    size: i64,
    extra: u8,
}

/// Follows which names are live, so that it misuses them only when it may.
struct Writer {
    may_misuse: bool,
    /// The live names of the outermost scope, and of each that has been entered.
    scopes: Vec<BTreeSet<usize>>,
}

/// Without `misuse` a program breaks no rule.
pub fn programs(misuse: bool) -> impl Strategy<Value = String> {
    let dice = (0..ACTIONS, 0..NAMES, 0..SIZES, any::<u8>());
    vec(dice, 1..MOST_LINES).prop_map(move |rolls| {
        // Every name has been allocated once, so any line may use any of them.
        let mut text = String::new();
        for name in 0..NAMES {
            text += &format!("alloc n{name} 4\nfree n{name}\n");
        }
        let mut writer = Writer {
            may_misuse: misuse,
            scopes: vec![BTreeSet::new()],
        };
        for (action, name, size, extra) in rolls {
            text += &writer.line(Roll {
                action,
                name,
                size,
                extra,
            });
            text.push('\n');
        }
        text
    })
}

impl Writer {
    /// An action that is not allowed just now becomes a free or an alloc.
    fn line(&mut self, roll: Roll) -> String {
        let Roll {
            name, size, extra, ..
        } = roll;
        let is_live = self.scopes.iter().any(|scope| scope.contains(&name));
        match roll.action {
            0 => {
                self.scopes.push(BTreeSet::new());
                "enter".into()
            }
            1 if self.scopes.len() > 1 => {
                self.scopes.pop();
                "leave".into()
            }
            2 if extra < RESET_BELOW => {
                self.scopes = vec![BTreeSet::new()];
                "reset".into()
            }
            3 if self.may_misuse => interior_free(&roll),
            4..=6 if self.may_misuse => stray_write(&roll),
            7 if self.may_misuse => format!("realloc n{name} {size}"),
            8 => {
                self.bind(name);
                format!("str n{name} \"abc\"")
            }
            9 if is_live => {
                self.bind(name);
                format!("realloc n{name} {size}")
            }
            10 | 11 if is_live && self.may_misuse => format!("read n{name} 0 {size}"),
            _ if is_live => {
                self.unbind(name);
                format!("free n{name}")
            }
            _ => {
                self.bind(name);
                let factor = if extra > LARGE_ABOVE { LARGE_FACTOR } else { 1 };
                format!("alloc n{name} {}", size * factor)
            }
        }
    }

    /// Makes a name live in the innermost scope.
    fn bind(&mut self, name: usize) {
        self.unbind(name);
        self.scopes.last_mut().unwrap().insert(name);
    }

    fn unbind(&mut self, name: usize) {
        for scope in &mut self.scopes {
            scope.remove(&name);
        }
    }
}

fn interior_free(roll: &Roll) -> String {
    let offsets = [0, 8, 16];
    let offset = offsets[roll.size as usize % offsets.len()];
    format!("free n{}+{offset}", roll.name)
}

fn stray_write(roll: &Roll) -> String {
    let offset = roll.size - UNDERRUN;
    let len = roll.extra % WRITE_LENGTHS;
    // Often zero, and otherwise mostly small.
    let byte = (roll.extra % 4) * (roll.extra / 4);
    format!("write n{} {offset} {len} {byte}", roll.name)
}
