//! What a compiler's command line asks for.

use std::ffi::{OsStr, OsString};

/// These stop before the link, or make an object that is to be linked again.
const NO_LINK: [&str; 7] = ["-c", "-S", "-E", "-M", "-MM", "-fsyntax-only", "-r"];
/// The word after each of these is its value, and no input.
const TAKE_VALUE: &str = "-o -x -I -L -D -U -B -T -u -z -e -MF -MT -MQ -MJ -include -imacros \
    -isystem -iquote -idirafter -iprefix -iwithprefix -iwithprefixbefore -isysroot --sysroot \
    -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm -target -arch --param -aux-info -dumpdir \
    -dumpbase -dumpbase-ext -specs -include-pch";
const OTHER_WIDTHS: [&str; 3] = ["-m32", "-mx32", "-m16"];
const HEADER_ENDINGS: [&str; 5] = [".h", ".hh", ".hpp", ".hxx", ".H"];
const DEEPEST_RESPONSE_FILE: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub struct Invocation {
    /// What to pass on.
    pub words: Vec<OsString>,
    /// Without any, it only asks the compiler about itself.
    pub has_inputs: bool,
    pub links: bool,
    pub is_native: bool,
}

impl Invocation {
    pub fn of(given: &[OsString]) -> Self {
        let mut invocation = Self {
            words: Vec::new(),
            has_inputs: false,
            links: false,
            is_native: true,
        };
        let mut all = Vec::new();
        for word in given {
            let expanded = expand(word, DEEPEST_RESPONSE_FILE);
            // A response file stays one unless something in it has to go.
            if expanded.iter().any(|word| is_dropped(word)) {
                invocation
                    .words
                    .extend(expanded.iter().filter(|word| !is_dropped(word)).cloned());
            } else {
                invocation.words.push(word.clone());
            }
            all.extend(
                expanded
                    .iter()
                    .map(|word| word.to_string_lossy().into_owned()),
            );
        }
        let (mut stops_early, mut language) = (false, "");
        let mut words = all.iter().map(String::as_str);
        while let Some(word) = words.next() {
            if TAKE_VALUE.split(' ').any(|option| option == word) {
                let value = words.next().unwrap_or_default();
                language = if word == "-x" { value } else { language };
            } else if let Some(joined) = word.strip_prefix("-x") {
                language = joined;
            } else if word == "-" || !word.starts_with('-') {
                let is_header = language.ends_with("-header")
                    || HEADER_ENDINGS.iter().any(|ending| word.ends_with(ending));
                invocation.has_inputs = true;
                invocation.links |= !is_header;
            }
            stops_early |= NO_LINK.contains(&word);
            invocation.is_native &= !OTHER_WIDTHS.contains(&word);
        }
        invocation.links &= !stops_early;
        invocation
    }
}

/// Another sanitizer cannot be had beside ours, a stripped file has no names, and gold and mold
/// cannot read our linker script.
fn is_dropped(word: &OsStr) -> bool {
    let word = word.to_string_lossy();
    ["-fsanitize", "-fno-sanitize", "-static-libasan"]
        .iter()
        .any(|it| word.starts_with(it))
        || [
            "-fuse-ld=gold",
            "-fuse-ld=mold",
            "-s",
            "-Wl,-s",
            "-Wl,-S",
            "-Wl,--strip-all",
            "-Wl,--strip-debug",
        ]
        .contains(&&*word)
}

/// The words of `@FILE`; or else, as the compiler takes it, the word itself.
fn expand(word: &OsStr, depth: usize) -> Vec<OsString> {
    let path = word.to_str().and_then(|word| word.strip_prefix('@'));
    let text = path
        .filter(|_| depth > 0)
        .and_then(|path| std::fs::read_to_string(path).ok());
    match text.and_then(|text| shlex::split(&text.replace('\r', " "))) {
        Some(words) => words
            .iter()
            .flat_map(|word| expand(word.as_ref(), depth - 1))
            .collect(),
        None => vec![word.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(line: &str) -> Invocation {
        Invocation::of(&line.split(' ').map(OsString::from).collect::<Vec<_>>())
    }

    #[test]
    fn only_a_link_of_something_gets_the_hooks() {
        for (line, has_inputs, links) in [
            ("a.c -o app", true, true),
            ("-shared a.o -Xlinker -E", true, true),
            ("-x c - -o app", true, true),
            ("-c a.c -MD -MF a.d", true, false),
            ("-MM a.c", true, false),
            ("-r a.o b.o -o both.o", true, false),
            ("-x c++-header all.inc", true, false),
            ("--version", false, false),
            ("-v -o conftest -I include", false, false),
        ] {
            let invocation = of(line);
            assert_eq!(
                (invocation.has_inputs, invocation.links),
                (has_inputs, links),
                "{line}"
            );
        }
        assert_eq!(
            of("-fsanitize=address -s a.c -static").words,
            ["a.c", "-static"]
        );
    }
}
