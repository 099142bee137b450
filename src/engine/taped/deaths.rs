//! What to say of a call that never returned.

use crate::memory::{AccessKind, Address, AddressSpace};
use crate::tape::Death;

/// A lower address is a field or element of whatever null was taken for.
const NULL_REACH: u64 = 4096;

/// What happened, and the address to look at.
pub fn describe(death: Death, mem: &AddressSpace) -> (String, Address) {
    let why = match death {
        Death::Unmapped(kind, at) => return (bad_access(kind, at, mem), at),
        Death::WildWrite(at) => {
            let place = mem.place(at);
            return (
                format!("a write to {place}, far outside the memory that it holds"),
                at,
            );
        }
        Death::BadRelease(at) => {
            let place = mem.place(at);
            return (
                format!("it gives {place} back to the system, which did not lend it"),
                at,
            );
        }
        Death::Signal(signal) => signal_name(signal),
        Death::StackOverflow => "the stack overflows, as in a recursion with no end".into(),
        Death::Endless => "the call does not return, as in a loop with no end".into(),
        Death::Blocked => "the call does not return: it waits, as for a lock that it holds".into(),
        Death::Exit(status) => format!("it calls exit({status})"),
        Death::Abort => "it aborts".into(),
        Death::Assert => "an assertion fails".into(),
    };
    (why, Address::NULL)
}

/// Whether the code chose to end.
pub fn is_deliberate(death: Death) -> bool {
    matches!(death, Death::Exit(_) | Death::Abort | Death::Assert)
}

fn bad_access(kind: AccessKind, at: Address, mem: &AddressSpace) -> String {
    let verb = kind.word();
    if at.is_null() {
        format!("a segmentation fault: a {verb} through null")
    } else if at.0 < NULL_REACH || at.0.wrapping_neg() < NULL_REACH {
        format!("a segmentation fault: a {verb} at null{:+}", at.0 as i64)
    } else {
        format!(
            "a segmentation fault: a {verb} of unmapped memory at {}",
            mem.place(at)
        )
    }
}

/// The numbers are Linux's, whatever system a recording is opened on.
pub fn signal_name(signal: u64) -> String {
    match signal {
        4 => "an illegal instruction (SIGILL)".into(),
        5 => "a breakpoint (SIGTRAP)".into(),
        6 => "an abort, as after a failed assertion".into(),
        7 => "a bus error (SIGBUS)".into(),
        8 => "an arithmetic error, such as a division by zero (SIGFPE)".into(),
        11 => "a segmentation fault".into(),
        _ => format!("signal {signal}"),
    }
}
