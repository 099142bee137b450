/* Entering the watcher from the program, and leaving it. */

/* How many bytes may be compared for each time that it is entered. */
#define COMPARING_RATE 16
#define LEAST_BETWEEN_SWEEPS 4096

PER_THREAD int programs_errno;

/* A fork's child has the pools of its parent, and a tape that knows nothing of them. */
static void inherit_pools(void) {
    self->has_pools = true;
    /* Where they came from is on the parent's tape alone. */
    const struct stack current = here;
    here.depth = here.hash = 0;
    operation = operation_loads = upkeep = unsettled.end = doubtful.end = 0;
    for (struct call *call = innermost; call; call = call->outer)
        call->operation = 0;
    EACH_SPAN(struct region, region, regions, 0, ADDRESS_END) {
        forget_values(region->span.start, region->span.end);
        if (region->is_gone)
            forget_region(region);
        else
            announce_region(region, 0);
    }
    EACH_SPAN(struct object, object, objects, 0, ADDRESS_END) {
        size_t size = object->is_empty ? 0 : object->span.end - object->span.start;
        if (object->standing != HELD_BACK) {
            begin_operation();
            put_here(POOL_ALLOC, object->span.start, size, 0);
        }
    }
    here = current;
}

/* After `enter` and a `locate`. A load does not show that this thread's last store has happened. */
static inline void begin_session(bool is_load) {
    programs_errno = errno;
    lock();
    if (!self->has_pools)
        inherit_pools();
    if (is_load)
        settle();
    else
        settle_surely();
    comparing_credit += COMPARING_RATE;
    if (!is_load && !innermost && comparing_credit > watched_bytes + LEAST_BETWEEN_SWEEPS)
        sweep_everything();
}

static inline void end_session(void) {
    unlock();
    errno = programs_errno;
    leave();
}

/* For a function of the C library that has been taken over. `end_session` follows if it is true. */
static inline bool begin_session_at(uintptr_t *frame) {
    if (!enter())
        return false;
    locate_caller(frame);
    begin_session(false);
    return true;
}

/* No other thread may be half way through a change when the child gets its copy. */
static void before_fork(void) {
    if (enter())
        lock();
}

static void after_fork(void) {
    if (is_busy)
        unlock();
    leave();
    are_callers_known = false;
}

/* By itself, dlsym may find a version of the 1990s that is kept for old programs. */
static void *find_next(const char *name) {
    bool is_condition = name[0] == 'p' && name[1] == 't';
    return is_condition ? dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2") : dlsym(RTLD_NEXT, name);
}

/* The C library's function of this name, which one of ours stands in front of. */
#define NEXT(name)                                                                                 \
    ({                                                                                             \
        static __typeof__(&name) found_;                                                           \
        found_ ? found_ : (found_ = (__typeof__(&name))find_next(#name));                          \
    })
