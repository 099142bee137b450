//! Numbers as LEB128: seven bits to a byte, the lowest first. The top bit says that more follow.

const MORE: u8 = 0x80;

pub fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= MORE.into() {
        out.push(number as u8 | MORE);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Puts a number as its distance from `last`, with the sign in the lowest bit.
pub fn put_near(out: &mut Vec<u8>, number: u64, last: &mut u64) {
    let distance = number.wrapping_sub(std::mem::replace(last, number));
    let is_negative = (distance as i64) < 0;
    put_number(
        out,
        if is_negative {
            !(distance << 1)
        } else {
            distance << 1
        },
    );
}

/// Puts a length, and then that many bytes.
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Bytes that are read from the front. Every method gives `None` if they run out.
#[derive(Clone, Copy, Debug)]
pub struct Unread<'a>(pub &'a [u8]);

impl<'a> Unread<'a> {
    #[inline(always)]
    pub fn byte(&mut self) -> Option<u8> {
        let (&byte, rest) = self.0.split_first()?;
        self.0 = rest;
        Some(byte)
    }

    #[inline(always)]
    pub fn number(&mut self) -> Option<u64> {
        let first = self.byte()?;
        if first & MORE == 0 {
            return Some(first.into());
        }
        let mut number = u64::from(first & !MORE);
        for shift in (7..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & !MORE) << shift;
            if byte & MORE == 0 {
                return Some(number);
            }
        }
        None
    }

    /// What [`put_near`] put.
    #[inline(always)]
    pub fn near(&mut self, last: &mut u64) -> Option<u64> {
        let folded = self.number()?;
        let distance = if folded & 1 == 1 {
            !(folded >> 1)
        } else {
            folded >> 1
        };
        *last = last.wrapping_add(distance);
        Some(*last)
    }

    #[inline(always)]
    pub fn take(&mut self, len: u64) -> Option<&'a [u8]> {
        let (bytes, rest) = self.0.split_at_checked(usize::try_from(len).ok()?)?;
        self.0 = rest;
        Some(bytes)
    }

    /// What [`put_bytes`] put.
    #[inline(always)]
    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.number()?;
        self.take(len)
    }
}
