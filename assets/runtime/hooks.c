/* The functions that -fsanitize=thread makes the allocator call. */

void __tsan_init(void) {}
void __tsan_ignore_thread_begin(void) {}
void __tsan_ignore_thread_end(void) {}
void __tsan_atomic_thread_fence(void) {}
void __tsan_atomic_signal_fence(void) {}

/* The first instruction of the outermost function. Its result is told there, since compilers merge
 * a function's returns, and no one of them can be trusted to be the one that ran. */
OURS uintptr_t entry_code;

void __tsan_func_entry(void *return_address) {
    settle();
    if (depth == 0)
        entry_code = CALLER;
    open_frame((uintptr_t)return_address - 1);
    latest_code = CALLER;
    /* Running out in the middle of an event would lose the tape's end. */
    if ((uintptr_t)__builtin_frame_address(0) - (stack_top - STACK_LIMIT) < STACK_REACH)
        die(DEATH_STACK_OVERFLOW, CALLER, 0);
}

void __tsan_func_exit(void) {
    settle();
    close_frame();
}

/* One copy of each serves every hook, which keeps the runtime quick to compile. */

static __attribute__((noinline)) void on_load(uintptr_t code, const void *start, size_t len) {
    note_load(code, (uintptr_t)start, len);
}

static __attribute__((noinline)) void on_store(uintptr_t code, const void *start, size_t len) {
    note_store(code, (uintptr_t)start, len);
}

void __tsan_read_range(void *start, size_t len) {
    on_load(CALLER, start, len);
}

void __tsan_write_range(void *start, size_t len) {
    on_store(CALLER, start, len);
}

void __tsan_vptr_read(void **slot) {
    on_load(CALLER, slot, sizeof *slot);
}

void __tsan_vptr_update(void **slot) {
    on_store(CALLER, slot, sizeof *slot);
}

#define PLAIN_HOOKS(len)                                                                           \
    void __tsan_read##len(void *start) {                                                           \
        on_load(CALLER, start, len);                                                               \
    }                                                                                              \
    void __tsan_write##len(void *start) {                                                          \
        on_store(CALLER, start, len);                                                              \
    }                                                                                              \
    void __tsan_unaligned_read##len(void *) __attribute__((alias("__tsan_read" #len)));            \
    void __tsan_unaligned_write##len(void *) __attribute__((alias("__tsan_write" #len)));

PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)
PLAIN_HOOKS(16)

/* An atomic hook replaces its operation, so it must perform it. There is only one thread. */

enum update { EXCHANGE, ADD, SUB, AND, OR, XOR, NAND };

static __attribute__((noinline)) uint64_t load_word(uintptr_t code, void *word, size_t len) {
    uint64_t value = 0;
    on_load(code, word, len);
    memcpy(&value, word, len);
    return value;
}

static __attribute__((noinline)) void store_word(uintptr_t code, void *word, size_t len,
                                                 uint64_t value) {
    on_store(code, word, len);
    memcpy(word, &value, len);
}

static __attribute__((noinline)) uint64_t update_word(uintptr_t code, void *word, size_t len,
                                                      uint64_t value, enum update update) {
    uint64_t old = load_word(code, word, len);
    const uint64_t results[] = {value,       old + value, old - value,   old & value,
                                old | value, old ^ value, ~(old & value)};
    store_word(code, word, len, results[update]);
    return old;
}

static __attribute__((noinline)) uint64_t swap_word_if(uintptr_t code, void *word, size_t len,
                                                       uint64_t expected, uint64_t value) {
    uint64_t old = load_word(code, word, len);
    if (old == expected)
        store_word(code, word, len, value);
    return old;
}

#define UPDATE_HOOK(bits, name, update)                                                            \
    uint##bits##_t __tsan_atomic##bits##_##name(void *word, uint##bits##_t value) {                \
        return (uint##bits##_t)update_word(CALLER, word, bits / 8, value, update);                 \
    }

#define ATOMIC_HOOKS(bits, type)                                                                   \
    type __tsan_atomic##bits##_load(void *word) {                                                  \
        return (type)load_word(CALLER, word, sizeof(type));                                        \
    }                                                                                              \
    void __tsan_atomic##bits##_store(void *word, type value) {                                     \
        store_word(CALLER, word, sizeof(type), value);                                             \
    }                                                                                              \
    type __tsan_atomic##bits##_compare_exchange_val(void *word, type expected, type value) {       \
        return (type)swap_word_if(CALLER, word, sizeof(type), expected, value);                    \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_strong(void *word, type *expected, type value) {    \
        type wanted = *expected;                                                                   \
        *expected = (type)swap_word_if(CALLER, word, sizeof(type), wanted, value);                 \
        return *expected == wanted;                                                                \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_weak(void *, type *, type)                          \
        __attribute__((alias("__tsan_atomic" #bits "_compare_exchange_strong")));                  \
    UPDATE_HOOK(bits, exchange, EXCHANGE)                                                          \
    UPDATE_HOOK(bits, fetch_add, ADD)                                                              \
    UPDATE_HOOK(bits, fetch_sub, SUB)                                                              \
    UPDATE_HOOK(bits, fetch_and, AND)                                                              \
    UPDATE_HOOK(bits, fetch_or, OR)                                                                \
    UPDATE_HOOK(bits, fetch_xor, XOR)                                                              \
    UPDATE_HOOK(bits, fetch_nand, NAND)

ATOMIC_HOOKS(8, uint8_t)
ATOMIC_HOOKS(16, uint16_t)
ATOMIC_HOOKS(32, uint32_t)
ATOMIC_HOOKS(64, uint64_t)
