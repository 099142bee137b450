/* What `poolscope cc` links into every program and shared library: the functions that
 * -fsanitize=thread and our Valgrind headers call. They do nothing unless the watcher is there.
 * Each file has its own copy, and exports none of it. */

#include <stdbool.h>

#include "watcher.h"

#define CALLER ((uintptr_t)__builtin_return_address(0) - 1)

/* Weak, so that a program needs no library for it. */
void *dlsym(void *library, const char *name) __attribute__((weak));

/* poolscope knows its own builds by this section. */
static const struct watcher *watcher __attribute__((section("poolscope_hooks_1")));

/* Every instrumented source file calls it as the program starts. */
void __tsan_init(void) {
    static bool has_looked;
    if (has_looked || !dlsym)
        return;
    has_looked = true;
    /* A failed search would leave an error behind for the program to find. */
    extern char **environ __attribute__((weak));
    static const char sign[] = "POOLSCOPE_WATCHER=";
    for (char **variable = &environ ? environ : NULL; variable && *variable; variable++) {
        size_t same = 0;
        while (sign[same] && sign[same] == (*variable)[same])
            same++;
        attach_function *attach = sign[same] ? NULL : (attach_function *)dlsym(NULL, ATTACH_NAME);
        if (attach)
            watcher = attach(&watcher);
    }
}

void __tsan_func_entry(void) {
    if (watcher)
        watcher->enter_function();
}

void __tsan_func_exit(void) {
    if (watcher)
        watcher->leave_function((uintptr_t)__builtin_dwarf_cfa());
}

#define LOAD(start, len) (watcher ? watcher->load(CALLER, (uintptr_t)(start), len) : (void)0)
#define STORE(start, len) (watcher ? watcher->store(CALLER, (uintptr_t)(start), len) : (void)0)

#define ACCESS_HOOKS(read, write, len)                                                             \
    void __tsan_##read(void *start) {                                                              \
        LOAD(start, len);                                                                          \
    }                                                                                              \
    void __tsan_##write(void *start) {                                                             \
        STORE(start, len);                                                                         \
    }

#define PLAIN_HOOKS(len)                                                                           \
    ACCESS_HOOKS(read##len, write##len, len)                                                       \
    ACCESS_HOOKS(unaligned_read##len, unaligned_write##len, len)

PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)
PLAIN_HOOKS(16)
ACCESS_HOOKS(vptr_read, vptr_update, sizeof(void *))

void __tsan_read_range(void *start, size_t len) {
    LOAD(start, len);
}

void __tsan_write_range(void *start, size_t len) {
    STORE(start, len);
}

/* Newer clangs call these. The watcher stands in front of the C library's. */

void *memmove(void *to, const void *from, size_t len) __attribute__((weak));
void *memset(void *start, int byte, size_t len) __attribute__((weak));

void *__tsan_memmove(void *to, const void *from, size_t len) {
    return memmove(to, from, len);
}

void *__tsan_memcpy(void *to, const void *from, size_t len) {
    return memmove(to, from, len);
}

void *__tsan_memset(void *start, int byte, size_t len) {
    return memset(start, byte, len);
}

/* An atomic hook replaces its operation, so it must perform it. Every update is a loop around the
 * one swap that all widths have. */

#define UPDATE_HOOK(bits, type, name, result)                                                      \
    type __tsan_atomic##bits##_##name(type *word, type value) {                                    \
        STORE(word, sizeof(type));                                                                 \
        for (type old = *word, seen;; old = seen)                                                  \
            if ((seen = __sync_val_compare_and_swap(word, old, (type)(result))) == old)            \
                return old;                                                                        \
    }

#define ATOMIC_HOOKS(bits, type, load)                                                             \
    UPDATE_HOOK(bits, type, exchange, value)                                                       \
    UPDATE_HOOK(bits, type, store, value)                                                          \
    UPDATE_HOOK(bits, type, fetch_add, old + value)                                                \
    UPDATE_HOOK(bits, type, fetch_sub, old - value)                                                \
    UPDATE_HOOK(bits, type, fetch_and, (old & value))                                              \
    UPDATE_HOOK(bits, type, fetch_or, old | value)                                                 \
    UPDATE_HOOK(bits, type, fetch_xor, old ^ value)                                                \
    UPDATE_HOOK(bits, type, fetch_nand, ~(old & value))                                            \
    type __tsan_atomic##bits##_load(type *word) {                                                  \
        LOAD(word, sizeof(type));                                                                  \
        return load;                                                                               \
    }                                                                                              \
    type __tsan_atomic##bits##_compare_exchange_val(type *word, type expected, type value) {       \
        STORE(word, sizeof(type));                                                                 \
        return __sync_val_compare_and_swap(word, expected, value);                                 \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_strong(type *word, type *expected, type value) {    \
        STORE(word, sizeof(type));                                                                 \
        type seen = __sync_val_compare_and_swap(word, *expected, value);                           \
        if (seen == *expected)                                                                     \
            return true;                                                                           \
        *expected = seen;                                                                          \
        return false;                                                                              \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_weak(type *, type *, type)                          \
        __attribute__((alias("__tsan_atomic" #bits "_compare_exchange_strong")));

ATOMIC_HOOKS(8, uint8_t, __atomic_load_n(word, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(16, uint16_t, __atomic_load_n(word, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(32, uint32_t, __atomic_load_n(word, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(64, uint64_t, __atomic_load_n(word, __ATOMIC_SEQ_CST))
ATOMIC_HOOKS(128, __uint128_t, __sync_val_compare_and_swap(word, 0, 0))

void __tsan_atomic_thread_fence(void) {
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

/* Code that finds itself built for ThreadSanitizer tells it about its locks. */
#define IGNORED(name)                                                                              \
    __attribute__((weak)) void name(void) {}

IGNORED(__tsan_atomic_signal_fence)
IGNORED(__tsan_ignore_thread_begin)
IGNORED(__tsan_ignore_thread_end)
IGNORED(__tsan_acquire)
IGNORED(__tsan_release)
IGNORED(__tsan_mutex_create)
IGNORED(__tsan_mutex_destroy)
IGNORED(__tsan_mutex_pre_lock)
IGNORED(__tsan_mutex_post_lock)
IGNORED(__tsan_mutex_pre_unlock)
IGNORED(__tsan_mutex_post_unlock)
IGNORED(__tsan_mutex_pre_signal)
IGNORED(__tsan_mutex_post_signal)
IGNORED(AnnotateHappensBefore)
IGNORED(AnnotateHappensAfter)
IGNORED(AnnotateBenignRaceSized)

/* poolscope finds a pool's functions by their calls of the first, so the others are kept apart. */
#define ANNOTATION_HOOK(name)                                                                      \
    int name(enum annotation what, uintptr_t pool, uintptr_t old, uintptr_t start, size_t len) {   \
        return watcher ? watcher->annotate(CALLER, what, pool, old, start, len) : 0;               \
    }

ANNOTATION_HOOK(poolscope_annotate_objects)
ANNOTATION_HOOK(poolscope_annotate_other)
