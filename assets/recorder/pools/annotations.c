/* Valgrind's annotations, as assets/cc/include passes them on. */

static void change_access(uintptr_t start, uintptr_t end, bool is_open) {
    EACH_SPAN(struct region, region, regions, start, end) {
        uintptr_t from = greater(start, region->span.start), to = lesser(end, region->span.end);
        for (uintptr_t at = from; at < to && region->has_had_object; at++) {
            unsigned char *state = state_of(at);
            if (is_open ? *state < LIVE : *state == OPEN)
                *state = is_open ? OPEN : ENDED;
        }
    }
}

static void move_pool(uintptr_t from, uintptr_t to) {
    struct pool *old = pool_named(from), *new = pool_named(to);
    while (old != new && old->objects.newer != &old->objects) {
        struct object *object = object_of(old->objects.newer);
        unlink_object(object);
        append_object(&new->objects, object);
        object->pool = new;
    }
}

static void annotate_free(uintptr_t pool, uintptr_t start) {
    if (!start || end_loan(pool, start) || ends_hidden_empty(start))
        return;
    struct object *object = put_free(start);
    if (object && object->pool->span.start != pool)
        put_misplaced(start, object->pool->span.start, pool);
    if (object)
        drop_object(object);
}

static void annotate_change(uintptr_t pool, uintptr_t old, uintptr_t start, size_t len) {
    struct object *object = ends_hidden_empty(old) ? NULL : object_starting(objects, old);
    if (object)
        drop_object(object);
    place_object(pool, object ? old : 0, start, len);
}

/* The pool's struct is known if the function that is running took it as an argument. */
static void note_annotated_pool(uintptr_t pool) {
    for (struct call *call = innermost; call; call = call->outer)
        if (call->pool == pool && call->function->pool.number != NO_ARGUMENT)
            return watch_pool_struct(call->function, pool);
}

static void follow_annotation(enum annotation what, uintptr_t pool, uintptr_t old, uintptr_t start,
                              size_t len) {
    uintptr_t end = start + lesser(len, ADDRESS_END);
    switch (what) {
    case ANNOTATE_ALLOC:
        place_object(pool, 0, start, len);
        return note_annotated_pool(pool);
    case ANNOTATE_FREE:
        return annotate_free(pool, old);
    case ANNOTATE_CHANGE:
        return annotate_change(pool, old, start, len);
    case ANNOTATE_TRIM:
        has_seen_free = true;
        return reset_pool(pool_named(pool), start, end);
    case ANNOTATE_MOVE:
        return move_pool(pool, start);
    case ANNOTATE_OPEN:
    case ANNOTATE_CLOSE:
        return change_access(start, end, what == ANNOTATE_OPEN);
    case ANNOTATE_IS_HEARD:
        return;
    }
}

static int on_annotation(uintptr_t code, enum annotation what, uintptr_t pool, uintptr_t old,
                         uintptr_t start, size_t len) {
    if (!hears_annotations || what == ANNOTATE_IS_HEARD)
        return hears_annotations;
    if (enter()) {
        /* An object is known by the line that asked the pool for it. */
        if (innermost)
            locate_caller(innermost->frame);
        else
            locate(FRAME, code);
        begin_session(false);
        follow_annotation(what, pool, old, start, len);
        end_session();
    }
    return 0;
}
