/* Taking a call's stack. The lock is not held: finding a module may wait for the loader, whose
 * thread may be waiting for the lock. */

/* Enough to get past the standard library's templates at -O0. */
#define STACK_DEPTH 14
#define HASH_FACTOR 0x9e3779b97f4a7c15u

struct stack {
    /* Each lies inside a call instruction. */
    uintptr_t calls[STACK_DEPTH];
    size_t depth;
    uint64_t hash;
};

/* The linker puts these at the two ends of the recorder's own code. */
extern const char __ehdr_start[] __attribute__((visibility("hidden")));
extern const char etext[] __attribute__((visibility("hidden")));

static bool find_module(uintptr_t code, uintptr_t *start, const char **name) {
#ifdef DLFO_STRUCT_HAS_EH_DBASE
    struct dl_find_object found;
    if (_dl_find_object((void *)code, &found) != 0)
        return false;
    *start = (uintptr_t)found.dlfo_map_start;
    *name = found.dlfo_link_map->l_name;
#else
    Dl_info found;
    if (!dladdr((void *)code, &found))
        return false;
    *start = (uintptr_t)found.dli_fbase;
    *name = found.dli_fname;
#endif
    return true;
}

static bool is_announced(uintptr_t start) {
    for (size_t index = 0; index < self->module_count; index++)
        if (self->modules[index] == start)
            return true;
    return false;
}

/* Tells poolscope which file has this code, before any stack that passes through it. */
static void announce_module(uintptr_t code) {
    uintptr_t start;
    const char *name;
    if (!find_module(code, &start, &name))
        return;
    lock();
    if (!is_announced(start) && self->module_count < MOST_MODULES && has_room()) {
        /* A thread's stack may be small, and this is under the lock. */
        static char path[PATH_MAX];
        if (!strchr(name, '/') || !realpath(name, path))
            program_path(path);
        self->modules[self->module_count++] = start;
        put_byte(EVENT_MODULE);
        put_number(start);
        put_text(path);
        publish();
    }
    unlock();
}

/* A place in the cache holds the upper bits of an instruction's address, and its rule. */
static inline struct rule rule_at(uintptr_t code) {
    union {
        struct rule rule;
        uint32_t bits;
    } cached;
    uint64_t upper = (uint64_t)code >> RULE_BITS;
    _Atomic uint64_t *place = &self->rules[(code ^ upper) % (1 << RULE_BITS)];
    uint64_t entry = atomic_load_explicit(place, memory_order_acquire);
    cached.bits = (uint32_t)entry;
    if (entry >> 32 != (uint32_t)upper || !cached.rule.is_known) {
        announce_module(code);
        cached.rule = read_rule(code);
        atomic_store_explicit(place, upper << 32 | cached.bits, memory_order_release);
    }
    return cached.rule;
}

static inline void add_call(struct stack *stack, uintptr_t code) {
    if (code >= (uintptr_t)__ehdr_start && code < (uintptr_t)etext)
        return;
    stack->calls[stack->depth++] = code;
    stack->hash = (stack->hash ^ code) * HASH_FACTOR;
    stack->hash ^= stack->hash >> 32;
}

#ifdef __x86_64__

/* One function's activation, on a walk up the stack. */
struct walk {
    uintptr_t code, *frame_pointer, *stack_pointer;
};

/* `frame` is the frame pointer of the function that the program called. */
static inline struct walk caller_of(uintptr_t *frame) {
    return (struct walk){frame[1] - 1, (uintptr_t *)frame[0], frame + 2};
}

/* False if it has no caller that can be found. */
static inline bool walk_up(struct walk *walk) {
    struct rule rule = rule_at(walk->code);
    uintptr_t *above =
        (rule.is_from_frame_pointer ? walk->frame_pointer : walk->stack_pointer) + rule.words;
    if (above <= walk->stack_pointer || above[-1] == 0)
        return false;
    if (rule.saved_at)
        walk->frame_pointer = (uintptr_t *)*(above - rule.saved_at);
    walk->stack_pointer = above;
    walk->code = above[-1] - 1;
    return true;
}

/* Where it is known, a walk need not go on into the C library. */
static uintptr_t main_start, main_len;

static inline void take_stack_from(struct stack *stack, struct walk walk) {
    stack->depth = stack->hash = 0;
    do
        add_call(stack, walk.code);
    while (walk.code - main_start >= main_len && walk_up(&walk) && stack->depth < STACK_DEPTH);
}

static inline void take_stack(struct stack *stack, uintptr_t *frame) {
    take_stack_from(stack, caller_of(frame));
}

#else

static _Unwind_Reason_Code take_frame(struct _Unwind_Context *context, void *argument) {
    struct stack *stack = argument;
    uintptr_t code = (uintptr_t)_Unwind_GetIP(context) - 1;
    rule_at(code);
    add_call(stack, code);
    return stack->depth < STACK_DEPTH ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static void take_stack(struct stack *stack, uintptr_t *frame) {
    (void)frame;
    stack->depth = stack->hash = 0;
    _Unwind_Backtrace(take_frame, stack);
}

#endif

/* With the lock held. A stack goes in the ring once, and is then known by its number. */
static inline uint32_t number_of(const struct stack *stack) {
    const uint32_t places = 1 << STACK_BITS;
    uint64_t hash = stack->hash | 1;
    if (self->stacks_held == places / 2) {
        memset(self->stacks, 0, sizeof self->stacks);
        self->stacks_held = 0;
    }
    uint32_t place = (uint32_t)(hash >> (64 - STACK_BITS));
    for (; self->stacks[place].hash != 0; place = (place + 1) % places)
        if (self->stacks[place].hash == hash)
            return self->stacks[place].number;
    self->stacks[place] = (struct known_stack){hash, self->stack_count};
    self->stacks_held++;
    put_byte(EVENT_STACK);
    put_number(stack->depth * sizeof(uint64_t));
    for (size_t index = 0; index < stack->depth; index++)
        for (int shift = 0; shift < 64; shift += 8)
            put_byte((unsigned char)((uint64_t)stack->calls[index] >> shift));
    return self->stack_count++;
}

/* Other code may come to lie where a library was. */
static void forget_code(void) {
    lock();
    for (size_t place = 0; place < 1 << RULE_BITS; place++)
        atomic_store_explicit(&self->rules[place], 0, memory_order_relaxed);
    memset(self->stacks, 0, sizeof self->stacks);
    self->stacks_held = 0;
    self->module_count = 0;
    unlock();
}
