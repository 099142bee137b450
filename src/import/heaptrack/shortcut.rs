//! A short cut for `+ N` and `- N`, which are nearly all the lines of a large trace. They are read
//! straight from the buffer, with no search for the newline and no trimming. Any line that is not
//! exactly of that form is left to the usual way, which gives these the same meaning.

use crate::import::digits::hex_digit;
use crate::import::lines::Lines;

/// A sign, a space, seven digits and a newline.
const LONGEST_LINE: usize = 10;

pub(super) struct SignedLine {
    pub is_alloc: bool,
    pub group: usize,
}

/// Takes the next line if it is a sign, a space and the number of one of the `groups`.
#[inline(always)]
pub(super) fn next_signed(lines: &mut Lines, groups: usize) -> Option<SignedLine> {
    let [sign @ (b'+' | b'-'), b' ', rest @ ..] = lines.unread().first_chunk::<LONGEST_LINE>()?
    else {
        return None;
    };
    let is_alloc = *sign == b'+';
    let mut group = 0;
    for (digits, &byte) in rest.iter().enumerate() {
        match hex_digit(byte) {
            Some(value) => group = group * 16 + usize::from(value),
            None if byte == b'\n' && digits > 0 && group < groups => {
                lines.pass_line(digits + "+ \n".len());
                return Some(SignedLine { is_alloc, group });
            }
            None => break,
        }
    }
    None
}
