//! Numbers, as people read and write them.

/// `1234567` as `1,234,567`.
pub fn grouped(number: impl Into<u64>) -> String {
    let digits = number.into().to_string();
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// `1 block`, `2 blocks`.
pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count))
}

/// A share as a whole percentage, which says 0% and 100% only when they are exact.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        value if value > 0.0 && value < 1.0 => "<1%".into(),
        value if value > 99.0 && value < 100.0 => "99%".into(),
        value => format!("{value:.0}%"),
    }
}

/// A decimal or `0x` hex number.
pub fn parse_number(word: &str) -> Option<u64> {
    let (digits, radix) = match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(hex) => (hex, 16),
        None => (word, 10),
    };
    // `from_str_radix` would take a sign.
    if digits.starts_with('+') {
        return None;
    }
    u64::from_str_radix(digits, radix).ok()
}

/// A number that may end in `K`, `M` or `G`, for powers of 1024.
pub fn parse_size(word: &str) -> Option<u64> {
    let shift = match word.as_bytes().last()?.to_ascii_uppercase() {
        b'K' => 10,
        b'M' => 20,
        b'G' => 30,
        _ => return parse_number(word),
    };
    parse_number(&word[..word.len() - 1])?.checked_mul(1 << shift)
}

/// To two figures or so, which is as much as a measured time is worth.
pub fn duration(time: std::time::Duration) -> String {
    let seconds = time.as_secs_f64();
    let (figure, unit) = if seconds < 1.0 {
        (seconds * 1e3, "ms")
    } else {
        (seconds, "s")
    };
    match figure {
        ..0.1 => format!("{:.0} µs", figure * 1000.0),
        ..10.0 => format!("{figure:.1} {unit}"),
        _ => format!("{figure:.0} {unit}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_hex_and_suffixes() {
        let parsed = ["12", "0x1F", "2k", "0x10M", "3G"].map(parse_size);
        assert_eq!(parsed, [12, 31, 2048, 16 << 20, 3 << 30].map(Some));
        for bad in [
            "",
            "K",
            "-1",
            "+1",
            "1.5K",
            "0x",
            "é",
            "99999999999999999999",
            "17179869184G",
        ] {
            assert_eq!(parse_size(bad), None, "{bad}");
        }
    }

    #[test]
    fn percentages_do_not_round_to_all_or_nothing() {
        assert_eq!(
            [0.0, 0.001, 0.5, 0.999, 1.0].map(percent),
            ["0%", "<1%", "50%", "99%", "100%"]
        );
    }
}
