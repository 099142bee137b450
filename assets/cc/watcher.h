/* How code that `poolscope cc` has built reaches the watcher, when `capture` has preloaded it. */

#include <stddef.h>
#include <stdint.h>

enum annotation {
    ANNOTATE_ALLOC,
    ANNOTATE_FREE,
    ANNOTATE_CHANGE,
    ANNOTATE_TRIM,
    ANNOTATE_MOVE,
    ANNOTATE_OPEN,
    ANNOTATE_CLOSE,
    ANNOTATE_IS_HEARD,
};

/* `code` is the instruction that does it. A hook runs before its access. */
struct watcher {
    void (*load)(uintptr_t code, uintptr_t start, size_t len);
    void (*store)(uintptr_t code, uintptr_t start, size_t len);
    void (*enter_function)(void);
    void (*leave_function)(uintptr_t stack_pointer);
    int (*annotate)(uintptr_t code, enum annotation what, uintptr_t pool, uintptr_t old,
                    uintptr_t start, size_t len);
};

/* The watcher's one export, which takes any address in the caller's file. Its number changes with
 * this header, so that a program built with another is not misread. */
#define ATTACH poolscope_attach_1
#define ATTACH_NAME "poolscope_attach_1"
typedef const struct watcher *attach_function(const void *address);
