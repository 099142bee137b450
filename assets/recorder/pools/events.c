/* The events of a pool, and the operations that they are grouped in. The lock is held throughout.
 * src/tape/pool/events.rs has the same numbers, with their fields. */

enum pool_event {
    POOL_OPERATION = 16,
    POOL_LOAD,
    POOL_STORE,
    POOL_BYTES,
    POOL_FILL,
    POOL_ALLOC,
    POOL_FREE,
    POOL_END,
    POOL_RESET,
    POOL_WATCH,
    POOL_RESIZE,
    POOL_MISPLACED,
    POOL_OMITTED,
    POOL_CRASH,
    POOL_WANT_PLAN,
    POOL_EXCUSED = 32,
};

/* Who makes an access. The last three are changes that were found by comparing. */
enum actor { ALLOCATOR, PROGRAM, ERRING_PROGRAM, ERRING_ALLOCATOR, LATE, UNSEEN, INITIAL };

/* A call of a function that has been taken over. It lies in that call's frame. */
struct call {
    struct call *outer;
    const struct function *function;
    /* Where its caller's stack is picked up. */
    uintptr_t *frame;
    /* Its operation, once it has one. Another thread's may cut it short. */
    uint64_t operation;
    /* Whether it, or one around it, is a named call. */
    bool is_named;
    uintptr_t pool;
    /* For a free into another pool than the object's: whether it has written in that one. */
    bool has_written_pool;
};

PER_THREAD struct call *innermost;
/* The stack of what this thread is doing. Its callers hold until a function starts or returns. */
PER_THREAD struct stack here;
PER_THREAD uint64_t callers_hash;
PER_THREAD bool are_callers_known;
/* This thread's operation of work on the pool outside any call. */
PER_THREAD uint64_t upkeep;

/* The latest operation. They are counted from 1. */
static uint64_t operation;
static bool operation_has_deed;
static uint64_t operation_loads;

/* Not under the lock. `code` is an instruction that has led here from the program. */
static inline void locate(uintptr_t *frame, uintptr_t code) {
    if (!are_callers_known) {
        struct walk walk = caller_of(frame);
        /* A hook that does not jump here has a frame of its own. */
        if (walk.code != code)
            walk_up(&walk);
        take_stack_from(&here, walk);
        callers_hash = here.hash;
        are_callers_known = true;
    }
    here.calls[0] = code;
    here.hash = (callers_hash ^ code) * HASH_FACTOR;
    here.hash ^= here.hash >> 32;
}

/* The same, for a caller that may not be instrumented, and so tells of no calls and returns. */
static inline void locate_caller(uintptr_t *frame) {
    take_stack(&here, frame);
    are_callers_known = false;
}

static inline void put_event(enum pool_event event, uint32_t place, uintptr_t address) {
    put_byte(event);
    put_number(place);
    put_address((void *)address);
}

/* Puts an event that happens here, with two more numbers. */
static inline void put_here(enum pool_event event, uintptr_t address, uint64_t first,
                            uint64_t second) {
    if (!has_room())
        return;
    put_event(event, number_of(&here), address);
    put_number(first);
    put_number(second);
    publish();
}

/* The loads of a long search are only counted. */
#define LOADS_KEPT 200

static inline void begin_operation(void) {
    if (operation_loads > LOADS_KEPT && has_room()) {
        put_byte(POOL_OMITTED);
        put_number(operation_loads - LOADS_KEPT);
    }
    operation++;
    operation_has_deed = false;
    operation_loads = 0;
    if (has_room())
        put_byte(POOL_OPERATION);
    begin_entry();
}

static inline uint64_t *own_operation(void) {
    struct call *call = innermost;
    while (call && call->outer)
        call = call->outer;
    return call ? &call->operation : &upkeep;
}

/* What follows is the allocator's work: part of this thread's call, or of its upkeep. */
static inline void continue_operation(void) {
    uint64_t *own = own_operation();
    if (*own != operation || operation == 0)
        begin_operation();
    *own = operation;
}

/* An operation has at most one deed: an alloc, a free or a reset. */
static inline void begin_deed(void) {
    if (operation_has_deed || !innermost)
        *own_operation() = 0;
    continue_operation();
    operation_has_deed = true;
}
