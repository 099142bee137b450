/* The memory that is watched: the regions that objects lie in, and the allocator's variables. The
 * lock is held throughout. */

enum origin { FROM_BLOCK, FROM_VARIABLE, POOL_STRUCT };

struct region {
    struct span span;
    enum origin origin;
    /* Until it has had an object, every access is the allocator's. */
    bool has_had_object;
    /* Whether the allocator obtained it. Any other may hold more than the pool. */
    bool is_allocators;
    /* The allocator had it from other code, which may keep its own header or canary in it. */
    bool is_wrapped;
    /* Whether the program's own data is likely to follow the pool's. */
    bool is_shared_above;
    /* It covers only what has been handed out of something larger, up to here. */
    uintptr_t limit;
    /* It has been freed, and is kept from malloc for a while. */
    bool is_gone;
    /* Some of it cannot be read. */
    bool is_protected;
    /* The pool is known to use the bytes between these. */
    uintptr_t lowest_used, used_end;
    /* If it lies on a stack: the stack pointer of the function that it belongs to. */
    uintptr_t frame;
};

static struct span *regions;
static struct region *latest_region;
/* The lowest `frame` of this thread's regions, and where its stack is known to end. */
PER_THREAD uintptr_t lowest_frame = UINTPTR_MAX, frames_end;
/* Comparing is paid for by events, so that it never takes most of the time. */
static uint64_t watched_bytes, comparing_credit;

static inline struct region *region_at(uintptr_t at) {
    struct region *region = latest_region;
    if (!region || at < region->span.start || at >= region->span.end)
        region = span_at(regions, at);
    latest_region = region ? region : latest_region;
    return region;
}

/* Before any event but a load's. */
static inline void settle_surely(void) {
    bool is_own = unsettled.end != 0 && unsettled_by == &doubtful;
    settle();
    if (!is_own && doubtful.end != 0) {
        struct region *region = region_at(doubtful.start);
        if (region && doubtful.end <= region->span.end && !region->is_protected)
            compare(LATE, doubtful.place, doubtful.start, doubtful.end);
    }
    doubtful.end = 0;
}

static void sweep_region(struct region *region, enum actor actor) {
    if (!region->is_gone && !region->is_protected)
        compare_present(actor, region->span.start, region->span.end);
}

/* A stack's bytes change unseen all the time. */
static void sweep_everything(void) {
    EACH_SPAN(struct region, region, regions, 0, ADDRESS_END) {
        if (!region->frame)
            sweep_region(region, UNSEEN);
    }
    comparing_credit = 0;
}

static void announce_region(struct region *region, uintptr_t function) {
    continue_operation();
    put_here(POOL_WATCH, region->span.start, region->span.end - region->span.start,
             function << 2 | region->origin);
    sweep_region(region, INITIAL);
}

static void forget_region(struct region *region) {
    stop_shadowing(region->span.start, region->span.end);
    watched_bytes -= region->span.end - region->span.start;
    remove_span(&regions, &region->span);
    drop_node(region, sizeof *region);
    latest_region = NULL;
}

static void announce_release(struct region *region) {
    if (region->is_gone)
        return;
    continue_operation();
    end_objects_within(region->span.start, region->span.end, BY_RELEASE);
    struct object *at_end = span_at(objects, region->span.end);
    if (at_end && at_end->is_empty)
        end_object(at_end, BY_RELEASE);
    drop_loans_within(region->span.start, region->span.end);
    put_here(POOL_RESIZE, region->span.start, 0, 0);
    region->is_gone = true;
}

static void release_within(uintptr_t start, uintptr_t end) {
    EACH_SPAN(struct region, region, regions, start, end) {
        announce_release(region);
        forget_region(region);
    }
}

/* `function` has the pool's struct as an argument, and so knows its type. */
static struct region *watch(struct region wanted, uintptr_t function) {
    release_within(wanted.span.start, wanted.span.end);
    struct region *region = take_node(sizeof *region);
    *region = wanted;
    region->lowest_used = UINTPTR_MAX;
    insert_span(&regions, &region->span);
    start_shadowing(wanted.span.start, wanted.span.end);
    watched_bytes += wanted.span.end - wanted.span.start;
    if (region->frame) {
        lowest_frame = lesser(lowest_frame, region->frame);
        frames_end = greater(frames_end, region->span.end);
    }
    announce_region(region, function);
    return region;
}

static void grow_region(struct region *region, uintptr_t end) {
    uintptr_t old_end = region->span.end;
    release_within(old_end, end);
    start_shadowing(old_end, end);
    watched_bytes += end - old_end;
    region->span.end = end;
    continue_operation();
    put_here(POOL_RESIZE, region->span.start, end - region->span.start, 0);
    compare_present(INITIAL, old_end, end);
}

static inline void note_use(struct region *region, uintptr_t start, uintptr_t end) {
    region->lowest_used = lesser(region->lowest_used, start);
    region->used_end = greater(region->used_end, end);
}

/* The functions whose stack pointers are no higher than this have ended. */
static void release_frames(uintptr_t stack_pointer) {
    uintptr_t from = lowest_frame;
    lowest_frame = UINTPTR_MAX;
    EACH_SPAN(struct region, region, regions, from, frames_end) {
        if (region->frame > stack_pointer)
            lowest_frame = lesser(lowest_frame, region->frame);
        else if (region->frame)
            release_within(region->span.start, region->span.end);
    }
}
