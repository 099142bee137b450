/* Objects of no bytes that share their address with another object, as they do in a pool that only
 * moves a pointer. A free of that address could be meant for either. It is counted against the
 * empty one first, so that the other is never taken for dead too early. The lock is held. */

struct empties {
    struct span span;
    const struct pool *pool;
    uint64_t count;
};

static struct span *hidden;

static void hide_empty(const struct pool *pool, uintptr_t start) {
    struct empties *empties = span_at(hidden, start);
    if (!empties) {
        empties = take_node(sizeof *empties);
        *empties = (struct empties){.span = {.start = start, .end = start + 1}, .pool = pool};
        insert_span(&hidden, &empties->span);
    }
    empties->count++;
}

static void drop_empties(struct empties *empties) {
    remove_span(&hidden, &empties->span);
    drop_node(empties, sizeof *empties);
}

/* Says whether there was one at `start`. */
static inline bool take_hidden_empty(uintptr_t start) {
    struct empties *empties = hidden ? span_at(hidden, start) : NULL;
    if (empties && --empties->count == 0)
        drop_empties(empties);
    return empties != NULL;
}

/* With no `pool`, those of every pool. */
static void forget_empties(const struct pool *pool, uintptr_t start, uintptr_t end) {
    EACH_SPAN(struct empties, empties, hidden, start, end) {
        if (!pool || empties->pool == pool)
            drop_empties(empties);
    }
}
