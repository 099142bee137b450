//! Words and numbers, read straight from bytes. Traces are little else, and checking each line for
//! UTF-8 so as to use `str::parse` would cost more than reading it.

const NOT_HEX: u8 = u8::MAX;
const BITS_IN_A_DIGIT: u32 = 4;
const MOST_HEX_DIGITS: usize = (u64::BITS / BITS_IN_A_DIGIT) as usize;

/// The value of each byte as a hex digit. A table has no branch to mispredict.
const HEX_VALUES: [u8; 256] = {
    let mut table = [NOT_HEX; 256];
    let mut byte = 0;
    while byte < table.len() {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            table[byte] = value as u8;
        }
        byte += 1;
    }
    table
};

#[inline(always)]
pub fn hex_digit(byte: u8) -> Option<u8> {
    match HEX_VALUES[usize::from(byte)] {
        NOT_HEX => None,
        value => Some(value),
    }
}

/// Hex digits, with or without `0x`.
#[inline]
pub fn hex(word: &[u8]) -> Option<u64> {
    let digits = word.strip_prefix(b"0x").unwrap_or(word);
    let mut number = 0;
    // `NOT_HEX` has every bit set, so one test after the loop stands for a test of each digit.
    let mut bits_seen = 0;
    for &digit in digits {
        let value = HEX_VALUES[usize::from(digit)];
        number = number << BITS_IN_A_DIGIT | u64::from(value);
        bits_seen |= value;
    }
    if bits_seen == NOT_HEX || !(1..=MOST_HEX_DIGITS).contains(&digits.len()) {
        return None;
    }
    Some(number)
}

#[inline]
pub fn decimal(word: &[u8]) -> Option<u64> {
    if word.is_empty() {
        return None;
    }
    let mut number = 0_u64;
    for &digit in word {
        let value = char::from(digit).to_digit(10)?;
        number = number.checked_mul(10)?.checked_add(value.into())?;
    }
    Some(number)
}

#[inline]
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}
