/* What to do about each load and store. */

/* How far past the pool's bytes an overflow is still looked for, where other data may follow. */
#define ROUNDING_REACH 16
#define WIDEST_LINK 16
#define WIDEST_CANARY 16
/* How much of a pool's struct is taken for it, if its type is not known. */
#define OPAQUE_POOL 64
#define LARGEST_VARIABLE ((uintptr_t)1 << 20)

/* The size of the pool's own data is not known in a block that something else obtained. */
static bool is_pools_memory(const struct region *region, uintptr_t start, uintptr_t end) {
    if (region->is_allocators)
        return true;
    bool is_above = region->is_shared_above && start >= region->used_end + ROUNDING_REACH;
    return end > region->lowest_used && !is_above;
}

/* Where a wrapper of malloc would look for its canary. */
static bool is_trailer(const struct region *region, uintptr_t start) {
    return region->is_wrapped && start >= region->used_end &&
           start + WIDEST_CANARY >= region->span.end;
}

/* For an access to bytes that no one live object holds. */
static bool is_fault(const struct region *region, uintptr_t start, uintptr_t end, bool is_store) {
    enum state first = *state_of(start);
    if (first == LIVE || first == FIRST_LIVE || first == ENDED)
        return true;
    /* Such as a memset of the whole struct that a pool lies in. */
    if (first == OPEN || region->is_gone || (!is_store && is_trailer(region, start)))
        return false;
    return is_pools_memory(region, start, lesser(end, start + WIDEST_LINK));
}

/* A word of the allocator's that runs into a live object, or out of its region. */
static inline bool overruns(const struct region *region, uintptr_t start, uintptr_t end) {
    if (end - start > WIDEST_LINK)
        return false;
    if (end > region->span.end)
        return !region->limit && region->origin != POOL_STRUCT;
    return has_state(start + 1, end, FIRST_LIVE);
}

static inline void put_allocators_access(struct region *region, uintptr_t start, uintptr_t end,
                                         bool is_store) {
    if (region->is_gone)
        return;
    bool is_wrappers = region->is_wrapped && !allocators_function(&here);
    if (*state_of(start) != OPEN && !is_wrappers &&
        (region->has_had_object || region->origin == FROM_BLOCK))
        note_use(region, start, lesser(end, region->span.end));
    continue_operation();
    if (is_store) {
        upkeep_stores += !innermost;
        bool errs = innermost && overruns(region, start, end);
        put_store(errs ? ERRING_ALLOCATOR : ALLOCATOR, start,
                  errs ? end : lesser(end, region->span.end));
        unsettled.end = doubtful.end = lesser(end, region->span.end);
    } else if (operation_loads++ < LOADS_KEPT) {
        put_here(POOL_LOAD, start, lesser(end, region->span.end) - start, ALLOCATOR);
    }
}

static inline void put_programs_access(struct region *region, uintptr_t start, uintptr_t end,
                                       bool is_store, bool errs) {
    if (!is_store && !errs)
        return;
    upkeep_stores += !errs && (*state_of(start) == OPEN || !region->has_had_object);
    begin_operation();
    if (is_store) {
        put_store(errs ? ERRING_PROGRAM : PROGRAM, start, end);
        unsettled.end = doubtful.end = lesser(end, region->span.end);
    } else {
        put_here(POOL_LOAD, start, end - start, ERRING_PROGRAM);
    }
}

/* It may be no part of the pool, so the user is told, once. */
static void put_excuse(struct known_range *function) {
    function->detail = SIDE_ALLOCATOR;
    if (has_room()) {
        put_byte(POOL_EXCUSED);
        put_number(function->span.start);
    }
}

/* The lock is held. */
static inline void judge_access(uintptr_t start, size_t len, bool is_store) {
    uintptr_t end = start + lesser(len, ADDRESS_END);
    struct region *region = region_at(start);
    if (!region && innermost) {
        struct known_range *variable = span_at(variables, start);
        if (variable && variable->span.end - variable->span.start <= LARGEST_VARIABLE)
            region = watch_variable(variable);
    }
    if (!region)
        return;
    struct known_range *function;
    if (innermost) {
        put_allocators_access(region, start, end, is_store);
    } else if (*state_of(start) != OPEN && is_usable(start, len)) {
        put_programs_access(region, start, end, is_store, false);
    } else if ((function = allocators_function(&here))) {
        if (function->detail == SIDE_NEIGHBOUR && *state_of(start) == ENDED)
            put_excuse(function);
        put_allocators_access(region, start, end, is_store);
    } else {
        bool errs = region->has_had_object && is_fault(region, start, end, is_store);
        put_programs_access(region, start, end, is_store, errs);
    }
}

/* Most accesses end here, with no lock. */
static inline bool matters(uintptr_t start, size_t len, bool is_store) {
    struct call *call = innermost;
    if (!call)
        return len > 0 && may_be_watched(start) && (is_store || !is_usable(start, len));
    for (; is_store && call; call = call->outer) {
        size_t pool_size = call->function->pool_size;
        call->has_written_pool |= start - call->pool < (pool_size ? pool_size : OPAQUE_POOL);
    }
    return len > 0 &&
           (may_be_watched(start) || (start >= lowest_variable && start < variables_end));
}

static __attribute__((noinline)) void watch_access(uintptr_t *frame, uintptr_t code,
                                                   uintptr_t start, size_t len, bool is_store) {
    if (!enter())
        return;
    locate(frame, code);
    begin_session(!is_store);
    judge_access(start, len, is_store);
    end_session();
}

static void on_load_hook(uintptr_t code, uintptr_t start, size_t len) {
    if (matters(start, len, false))
        watch_access(FRAME, code, start, len, false);
}

static void on_store_hook(uintptr_t code, uintptr_t start, size_t len) {
    if (matters(start, len, true))
        watch_access(FRAME, code, start, len, true);
}

static void on_function_entry(void) {
    are_callers_known = false;
}

static __attribute__((noinline)) void leave_frames(uintptr_t *frame, uintptr_t stack_pointer) {
    if (begin_session_at(frame)) {
        release_frames(stack_pointer);
        end_session();
    }
}

/* `stack_pointer` is that of the function that is about to return. */
static void on_function_exit(uintptr_t stack_pointer) {
    are_callers_known = false;
    if (stack_pointer >= lowest_frame)
        leave_frames(FRAME, stack_pointer);
}
