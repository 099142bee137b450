//! The few lines that would apply a pool.

use crate::allocators::Spec;

/// In C where the pool is that short, and with poolscope's library in Rust.
pub fn code_for(spec: &Spec) -> String {
    let option = |name: &str| {
        let settings = spec.settings();
        let value = settings
            .iter()
            .find_map(|it| it.strip_prefix(name)?.strip_prefix('='));
        value.unwrap_or_default().to_owned()
    };
    let unit = option("unit");
    let typed = |constructor: String| {
        format!(
            "// Rust, for a type of up to {unit} bytes:
let pool = poolscope::Pool::{constructor};
let object = pool.alloc(value)?; // freed when it is dropped
"
        )
    };
    match spec.design().name {
        "freelist" => free_list_in_c(&unit, &option("page")) + "\n" + &typed("free_list()".into()),
        "fixed" => typed(format!("fixed({}, {})?", option("init"), option("grow"))),
        "ring" => typed(format!("ring({})?", option("count"))),
        "masked" => typed("new()".into()),
        "arena" => format!(
            "// Rust. It grows by doubling, so it may hold up to twice the figure above:
let arena = poolscope::Arena::new({});
let object = arena.boxed(value)?; // freed when it is dropped
",
            option("initial")
        ),
        "strings" => "// Rust:
let strings = poolscope::StringPool::new();
let kept = strings.add(text)?; // freed with the pool
"
        .into(),
        _ => "// Rust:
let parent = poolscope::Parent::new();
let object = parent.alloc(value)?; // freed with the parent
"
        .into(),
    }
}

fn free_list_in_c(unit: &str, page: &str) -> String {
    format!(
        "// C, for objects that need no more than 8-byte alignment:
#include <stdlib.h>
enum {{ UNIT = {unit}, PAGE = {page} }};
static void *spare;

static void pool_free(void *object, size_t size) {{
    if (size > UNIT) {{ free(object); return; }}
    *(void **)object = spare;
    spare = object;
}}

static void *pool_alloc(size_t size) {{
    if (size > UNIT) return malloc(size);
    char *page = spare ? NULL : malloc(PAGE);
    for (int i = PAGE / UNIT; page && i-- > 0;) pool_free(page + i * UNIT, UNIT);
    void *object = spare;
    if (object) spare = *(void **)object;
    return object;
}}
"
    )
}
