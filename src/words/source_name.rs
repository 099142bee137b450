//! Tells the name of a source file from that of a built-in allocator.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Cpp,
    Rust,
}

const EXTENSIONS: [(&str, Language); 5] = [
    ("c", Language::C),
    ("cc", Language::Cpp),
    ("cpp", Language::Cpp),
    ("cxx", Language::Cpp),
    ("rs", Language::Rust),
];

/// The path at the start of `mm.c:align=16`, its language, and what follows it.
pub fn split_source_name(text: &str) -> Option<(&str, Language, &str)> {
    for (dot, _) in text.rmatch_indices('.') {
        let after = &text[dot + 1..];
        let len = after.find([':', ' ', '\t']).unwrap_or(after.len());
        let (extension, settings) = after.split_at(len);
        for (known, language) in EXTENSIONS {
            if extension.eq_ignore_ascii_case(known) && !settings.contains(['.', '/']) {
                return Some((&text[..dot + 1 + len], language, settings));
            }
        }
    }
    None
}
