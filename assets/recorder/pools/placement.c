/* A new object: the memory that it lies in, and whatever lay there before. The lock is held. */

/* A larger block is address space that was set aside, and is watched only as far as it is used. */
#define LARGEST_WHOLE_REGION ((uintptr_t)1 << 30)
#define LARGEST_STACK_GAP 256
#define DEEPEST_SEARCH 256
#define STACK_REACH ((uintptr_t)1 << 30)

/* What malloc, mmap or sbrk has given. */
struct block {
    struct span span;
    bool is_allocators, is_wrapped, is_mapping, is_protected;
};

static struct span *blocks;
static bool has_seen_free;

/* A function's part of this thread's stack. */
struct frame {
    uintptr_t start, end;
};

/* Lets go of the lock meanwhile, as every walk must. */
static __attribute__((noinline)) struct frame frame_holding(uintptr_t at) {
    struct frame found = {0, 0};
    struct walk walk = caller_of(FRAME);
    if (at - (uintptr_t)walk.stack_pointer > STACK_REACH)
        return found;
    unlock();
    for (int depth = 0; depth < DEEPEST_SEARCH && !found.start; depth++) {
        uintptr_t start = (uintptr_t)walk.stack_pointer;
        if (!walk_up(&walk))
            break;
        if (at < (uintptr_t)walk.stack_pointer)
            found = (struct frame){start, (uintptr_t)walk.stack_pointer};
    }
    lock();
    settle();
    return found;
}

static struct region *watch_block(const struct block *block) {
    return watch((struct region){.span = block->span,
                                 .is_allocators = block->is_allocators,
                                 .is_wrapped = block->is_wrapped,
                                 .is_protected = block->is_protected},
                 0);
}

static struct region *watch_variable(const struct known_range *variable) {
    return watch((struct region){.span = variable->span,
                                 .origin = FROM_VARIABLE,
                                 .is_allocators = variable->detail},
                 0);
}

/* Watches just these bytes of something larger, by growing the region below if it is near. */
static struct region *watch_part(uintptr_t start, uintptr_t end, struct region larger,
                                 uintptr_t gap) {
    struct region *below = span_within(regions, start - lesser(gap, start), start + 1);
    if (below && below->limit == larger.limit) {
        grow_region(below, end);
        return below;
    }
    larger.span = (struct span){.start = start, .end = end};
    return watch(larger, 0);
}

/* Null for memory whose end could not be noticed, such as another thread's stack. */
static struct region *find_home(uintptr_t start, uintptr_t end) {
    struct region *region = region_at(start);
    if (region && end <= region->span.end)
        return region;
    struct known_range *variable = span_at(variables, start);
    if (variable)
        return region ? region : watch_variable(variable);
    struct block *block = span_at(blocks, start);
    if (block && block->span.end - block->span.start > LARGEST_WHOLE_REGION)
        return watch_part(start, end, (struct region){.limit = block->span.end}, CHUNK);
    if (block) {
        /* It may have grown since it was first watched. */
        region = region_at(block->span.start);
        if (!region || region->origin != FROM_BLOCK)
            return watch_block(block);
        if (region->span.end < block->span.end)
            grow_region(region, block->span.end);
        return region;
    }
    struct frame frame = frame_holding(start);
    if (!frame.start || end > frame.end)
        return NULL;
    struct region in_frame = {.limit = frame.end, .frame = frame.start};
    return watch_part(start, end, in_frame, LARGEST_STACK_GAP);
}

/* The program may use a pool's struct, wherever it lies. */
static void watch_pool_struct(const struct function *function, uintptr_t start) {
    uintptr_t end = start + function->pool_size;
    if (!start || start == end || end > ADDRESS_END)
        return;
    struct region *region = region_at(start);
    if (!region) {
        struct known_range *variable = span_at(variables, start);
        struct region own = {.span = {.start = start, .end = end}, .origin = POOL_STRUCT};
        struct block *block = span_at(blocks, start);
        if (variable)
            region = watch_variable(variable);
        else if (block ? end <= block->span.end : (own.frame = frame_holding(start).start) != 0)
            region = span_within(regions, start, end) ? NULL : watch(own, function->patch);
    }
    if (!region || region->is_gone || *state_of(start) >= LIVE)
        return;
    for (uintptr_t at = start; at < lesser(end, region->span.end); at++)
        if (*state_of(at) == NEVER_HELD)
            *state_of(at) = OPEN;
    region->is_shared_above |= !region->is_allocators;
}

static void lend(struct object *object) {
    struct object old = *object;
    end_object(object, BY_LENDING);
    if (old.is_watched)
        set_states(old.span.start, old.span.end, OPEN);
    if (!span_within(loans, old.span.start, old.span.end))
        add_object(old.pool, old.span.start, old.span.end - old.span.start, LENT)->is_watched =
            old.is_watched;
}

/* Ends whatever still has these bytes. */
static inline void make_way(struct pool *pool, uintptr_t start, uintptr_t end) {
    EACH_SPAN(struct object, old, objects, start, end) {
        size_t old_len = old->span.end - old->span.start;
        bool holds_it = old->span.start <= start && end <= old->span.end && old_len > end - start;
        bool is_certain = has_seen_free && old->pool == pool && old->standing == IN_USE &&
                          old->upkeep_at_birth == upkeep_stores && !old->may_be_freed;
        /* Either way, an empty object's free is still to come. */
        if ((old->is_empty && old->standing == IN_USE) || old->may_be_freed)
            hide_empty(old->pool, old->span.start);
        if (old->is_empty || old->standing == MOVING)
            end_object(old, BY_LENDING);
        else if (holds_it && old->standing == IN_USE && (old->pool != pool || hears_annotations))
            lend(old);
        else
            end_object(old, is_certain ? BY_OVERLAP : BY_REUSE);
    }
}

/* `old` is the address of the object that it replaces, or 0. A null `start` is a refusal. */
static inline void place_object(uintptr_t pool_name, uintptr_t old, uintptr_t start, size_t size) {
    uintptr_t end = start + greater(size, 1);
    bool is_granted = start != 0 && start < end && end <= ADDRESS_END;
    if (is_granted && size == 0 && span_at(objects, start))
        return hide_empty(pool_named(pool_name), start);
    struct region *region = is_granted && size > 0 ? find_home(start, end) : NULL;
    begin_deed();
    bool is_outside = region && (region->is_gone || end > region->span.end);
    if (is_granted) {
        struct pool *pool = pool_named(pool_name);
        make_way(pool, start, end);
        add_object(pool, start, size, IN_USE)->is_watched = region && end <= region->span.end;
    }
    if (region) {
        end = lesser(end, region->span.end);
        region->has_had_object = true;
        note_use(region, start, end);
        set_states(start, end, LIVE);
        *state_of(start) = FIRST_LIVE;
    }
    put_here(POOL_ALLOC, is_granted ? start : 0, size, old << 1 | is_outside);
}

/* The program has been told that an object has `size` bytes. The tape keeps what it asked for. */
static void widen_object(uintptr_t start, size_t size) {
    struct object *object = object_starting(objects, start);
    struct region *region = region_at(start);
    if (!object || !object->is_watched || !region)
        return;
    uintptr_t old_end = object->span.end, end = lesser(start + size, region->span.end);
    if (end <= old_end || span_within(objects, old_end, end))
        return;
    object->span.end = end;
    note_use(region, start, end);
    set_states(old_end, end, LIVE);
}

/* Puts a free, and returns the live object that it ends, if there is one. */
static inline struct object *put_free(uintptr_t start) {
    struct object *object = object_starting(objects, start);
    if (object && object->standing == HELD_BACK)
        object = NULL;
    begin_deed();
    if (object && object->is_watched)
        compare(UNSEEN, 0, start, object->span.end);
    put_here(POOL_FREE, start, 0, 0);
    has_seen_free = true;
    return object;
}

/* Says whether `start` was memory that had been lent to another pool, which has now ended. */
static inline bool end_loan(uintptr_t pool_name, uintptr_t start) {
    struct object *loan = loans ? object_starting(loans, start) : NULL;
    struct object *first = loan ? object_starting(objects, start) : NULL;
    if (!loan || (first && (first->pool->span.start == pool_name || !pool_name)))
        return false;
    end_object(loan, BY_RELEASE);
    return true;
}

static void put_misplaced(uintptr_t start, uintptr_t own_pool, uintptr_t other_pool) {
    continue_operation();
    put_here(POOL_MISPLACED, start, own_pool, other_pool);
}
