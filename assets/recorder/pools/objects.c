/* The pools and their objects. The lock is held throughout. */

/* Why an object ends with no free of its own. */
enum ending { BY_RESET, BY_RELEASE, BY_LENDING, BY_REUSE, BY_OVERLAP };

enum standing {
    IN_USE,
    /* A realloc of it is under way. */
    MOVING,
    /* The program has freed it, and the pool has not been told yet. */
    HELD_BACK,
    /* It is another pool's memory now, and no object. */
    LENT,
};

struct links {
    struct links *older, *newer;
};

struct pool {
    /* It is known by the address of its struct, or by a number that stands for one. */
    struct span span;
    struct links objects, held_back;
    uint64_t held_back_count;
};

struct object {
    struct span span;
    struct links links;
    struct pool *pool;
    enum standing standing;
    bool is_watched, is_empty;
    /* A free of its address has been counted against an empty object. */
    bool may_be_freed;
    /* What `upkeep_stores` was at its birth. */
    uint64_t upkeep_at_birth;
    struct held_free *held;
};

/* A free that is to be made later. */
struct held_free {
    const struct function *function;
    uint64_t arguments[6];
};

static struct span *pools, *objects, *loans;
/* The stores to a pool's state outside its calls. Any of them may be a reset that was not named. */
static uint64_t upkeep_stores;

static inline void unlink_object(struct object *object) {
    object->links.older->newer = object->links.newer;
    object->links.newer->older = object->links.older;
}

static inline void append_object(struct links *list, struct object *object) {
    object->links = (struct links){list->older, list};
    list->older->newer = &object->links;
    list->older = &object->links;
}

static inline struct object *object_of(struct links *links) {
    return (struct object *)((char *)links - offsetof(struct object, links));
}

static inline struct object *object_starting(struct span *tree, uintptr_t start) {
    struct object *object = span_at(tree, start);
    return object && object->span.start == start ? object : NULL;
}

static inline struct pool *pool_named(uintptr_t name) {
    struct pool *pool = span_at(pools, name);
    if (!pool) {
        pool = take_node(sizeof *pool);
        *pool = (struct pool){.span = {.start = name, .end = name + 1},
                              .objects = {&pool->objects, &pool->objects},
                              .held_back = {&pool->held_back, &pool->held_back}};
        insert_span(&pools, &pool->span);
    }
    return pool;
}

/* An object of no bytes takes one here, so that it can be freed. */
static inline struct object *add_object(struct pool *pool, uintptr_t start, size_t size,
                                        enum standing standing) {
    struct object *object = take_node(sizeof *object);
    *object = (struct object){.span = {.start = start, .end = start + greater(size, 1)},
                              .pool = pool,
                              .standing = standing,
                              .is_empty = size == 0,
                              .upkeep_at_birth = upkeep_stores};
    insert_span(standing == LENT ? &loans : &objects, &object->span);
    append_object(&pool->objects, object);
    return object;
}

static inline void mark_ended(struct object *object) {
    if (object->is_watched)
        set_states(object->span.start, object->span.end, ENDED);
    object->is_watched = false;
}

static inline void drop_object(struct object *object) {
    mark_ended(object);
    if (object->standing == HELD_BACK) {
        object->pool->held_back_count--;
        drop_node(object->held, sizeof *object->held);
    }
    unlink_object(object);
    remove_span(object->standing == LENT ? &loans : &objects, &object->span);
    drop_node(object, sizeof *object);
}

/* Says whether a free of `start` is counted against an empty object that is hidden there. */
static inline bool ends_hidden_empty(uintptr_t start) {
    if (!take_hidden_empty(start))
        return false;
    struct object *other = object_starting(objects, start);
    if (other)
        other->may_be_freed = true;
    return true;
}

static void end_objects_within(uintptr_t start, uintptr_t end, enum ending why);

/* A loan takes with it the objects that the other pool has made of it. */
static void end_object(struct object *object, enum ending why) {
    struct span span = object->span;
    bool is_loan = object->standing == LENT;
    if (object->standing == IN_USE || object->standing == MOVING) {
        continue_operation();
        put_here(POOL_END, span.start, why, 0);
    }
    drop_object(object);
    if (is_loan)
        end_objects_within(span.start, span.end, BY_RELEASE);
}

static void end_objects_within(uintptr_t start, uintptr_t end, enum ending why) {
    EACH_SPAN(struct object, object, objects, start, end) {
        end_object(object, why);
    }
    forget_empties(NULL, start, end);
}

static void drop_loans_within(uintptr_t start, uintptr_t end) {
    EACH_SPAN(struct object, loan, loans, start, end) {
        drop_object(loan);
    }
}

/* Ends those of a pool's objects that have none of these bytes. */
static void reset_pool(struct pool *pool, uintptr_t kept, uintptr_t kept_end) {
    begin_deed();
    put_here(POOL_RESET, 0, 0, 0);
    struct links *last_kept = &pool->objects;
    while (last_kept->newer != &pool->objects) {
        struct object *object = object_of(last_kept->newer);
        if (kept < kept_end && object->span.start < kept_end && object->span.end > kept)
            last_kept = last_kept->newer;
        else
            end_object(object, BY_RESET);
    }
    forget_empties(pool, 0, kept);
    forget_empties(pool, kept_end, ADDRESS_END);
}
