//! Courses declare the lab's functions differently, so our `mm.h` declares them as the file does.

const FUNCTIONS: [&str; 7] = [
    "mm_init",
    "mm_malloc",
    "mm_free",
    "mm_realloc",
    "mm_calloc",
    "mm_checkheap",
    "mm_check",
];
/// A prototype comes before the file's own typedefs, so it may use only these words as types.
const RESULT_WORDS: [&str; 6] = ["void", "int", "bool", "_Bool", "char", "unsigned"];
const PARAMETER_WORDS: [&str; 10] = [
    "void", "int", "bool", "char", "unsigned", "long", "const", "size_t", "uint32_t", "uint64_t",
];

/// The text of a header that declares the lab's functions that `source` defines.
pub fn prototypes(source: &str) -> String {
    let code = without_comments(source);
    let mut header = String::new();
    for function in FUNCTIONS {
        // The newer lab says `malloc`, and renames it with a macro.
        let unprefixed = function.trim_start_matches("mm_");
        let is_renamed = code
            .split_whitespace()
            .collect::<Vec<_>>()
            .windows(2)
            .any(|pair| pair == [unprefixed, function]);
        let name = if is_renamed { unprefixed } else { function };
        if let Some((result, parameters)) = definition(&code, name) {
            header += &format!("{result} {function}({parameters});\n");
        }
    }
    if header.contains("bool") {
        header.insert_str(0, "#include <stdbool.h>\n");
    }
    header
}

/// The result type and the parameters of a function that is defined and not static.
fn definition<'a>(code: &'a str, name: &str) -> Option<(String, &'a str)> {
    for (start, _) in code.match_indices(name) {
        let Some(rest) = code[start + name.len()..].trim_start().strip_prefix('(') else {
            continue;
        };
        let (parameters, after) = rest.split_once(')')?;
        if !after.trim_start().starts_with('{') || !code[..start].ends_with([' ', '\t', '\n', '*'])
        {
            continue;
        }
        let declaration = code[..start].rsplit([';', '}']).next()?;
        let lines = declaration
            .lines()
            .filter(|line| !line.trim_start().starts_with('#'));
        let result = lines.collect::<Vec<_>>().join(" ").trim().to_owned();
        let is_plain = words(&result).all(|word| RESULT_WORDS.contains(&word))
            && parameters.split(',').all(|parameter| {
                words(parameter)
                    .next()
                    .is_none_or(|word| PARAMETER_WORDS.contains(&word))
            });
        if is_plain && !result.is_empty() {
            return Some((result, parameters));
        }
    }
    None
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == '*')
        .filter(|word| !word.is_empty())
}

/// The code with each comment replaced by a space, and lines that end in a backslash joined.
fn without_comments(source: &str) -> String {
    let joined = source.replace("\r\n", "\n").replace("\\\n", " ");
    let mut rest = joined.as_str();
    let mut code = String::new();
    while let Some(slash) = rest.find('/') {
        code += &rest[..slash];
        rest = &rest[slash..];
        if let Some(comment) = rest.strip_prefix("/*") {
            code.push(' ');
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
        } else if rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else {
            code.push('/');
            rest = &rest[1..];
        }
    }
    code + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_is_declared_as_it_is_defined() {
        let source = "#define malloc mm_malloc
            /* int mm_init(void) { */
            bool mm_init(void) { if (mm_checkheap(1)) { return 1; } }
            #define TWO \\
              2
            void *
            malloc(size_t size) // the newer lab's name
            { return 0; }
            static int mm_check(void) { return 0; }
            void mm_checkheap(int verbose) {}";
        assert_eq!(
            prototypes(source),
            "#include <stdbool.h>\nbool mm_init(void);\nvoid * mm_malloc(size_t size);\n\
             void mm_checkheap(int verbose);\n"
        );
    }
}
