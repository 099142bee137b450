/* The calls of the functions that the user has named. */

#define MOST_FUNCTIONS 65536

static const struct function *functions[MOST_FUNCTIONS];
/* What each last returned, which is what it returns when it is held back. */
static struct {
    bool is_known;
    uint64_t value;
} last_results[MOST_FUNCTIONS];
static uint32_t function_count;

/* One call, with all that its parts need. */
struct invocation {
    struct call call;
    uint32_t number;
    struct registers *registers;
    uintptr_t object;
};

/* Events belong to the call from its start to its end. */
static inline bool begin_in(struct invocation *it) {
    if (!begin_session_at(it->call.frame))
        return false;
    innermost = &it->call;
    return true;
}

static inline void end_in(struct invocation *it) {
    innermost = it->call.outer;
    end_session();
}

static inline void note_pool(struct invocation *it) {
    if (it->call.function->pool.number != NO_ARGUMENT)
        watch_pool_struct(it->call.function, it->call.pool);
}

static inline size_t size_asked(const struct function *function, const struct registers *given) {
    uint64_t size = function->unit;
    const char *pool = (const char *)value_of_argument(function->pool, given, 0);
    if (function->unit_member.number != NO_ARGUMENT && pool) {
        size = 0;
        for (uint64_t index = function->unit_member.bytes; index-- > 0;)
            size = size << 8 | (unsigned char)pool[function->unit_member.number + index];
    }
    bool overflows =
        __builtin_mul_overflow(size, value_of_argument(function->size, given, 1), &size);
    overflows |= __builtin_mul_overflow(size, value_of_argument(function->count, given, 1), &size);
    return overflows ? SIZE_MAX : size;
}

/* A refusal is not believed while frees are held back. */
static inline uintptr_t ask_pool(struct invocation *it) {
    const struct registers given = *it->registers;
    run_call(&it->call, &given, it->registers);
    if (it->registers->rax == 0 && make_held_frees(it->call.pool, 0))
        run_call(&it->call, &given, it->registers);
    return it->registers->rax;
}

static void on_alloc(struct invocation *it) {
    size_t size = size_asked(it->call.function, it->registers);
    if (it->call.function->pool_size && !may_be_watched(it->call.pool) && begin_in(it)) {
        note_pool(it);
        end_in(it);
    }
    uintptr_t start = ask_pool(it);
    if (begin_in(it)) {
        place_object(it->call.pool, 0, start, size);
        note_pool(it);
        end_in(it);
    }
}

/* Only the outermost call makes an object. What an inner pool gives it is that pool's loan. */
static void on_nested_alloc(struct invocation *it) {
    size_t size = size_asked(it->call.function, it->registers);
    uintptr_t start = ask_pool(it);
    if (start && start + size <= ADDRESS_END && it->call.pool != it->call.outer->pool &&
        begin_in(it)) {
        drop_loans_within(start, start + greater(size, 1));
        add_object(pool_named(it->call.pool), start, size, LENT);
        end_in(it);
    }
}

static void on_realloc(struct invocation *it) {
    size_t size = size_asked(it->call.function, it->registers);
    if (!begin_in(it))
        return run_call(&it->call, it->registers, it->registers);
    if (ends_hidden_empty(it->object))
        it->object = 0;
    struct object *old = object_starting(objects, it->object);
    if (old && old->standing == IN_USE)
        old->standing = MOVING;
    else if (it->object)
        put_free(it->object);
    end_in(it);
    uintptr_t start = ask_pool(it);
    if (!begin_in(it))
        return;
    /* Another thread may have been given its bytes meanwhile. */
    old = object_starting(objects, it->object);
    old = old && old->standing == MOVING ? old : NULL;
    uintptr_t pool = old ? old->pool->span.start : it->call.pool;
    bool is_free = !start && size == 0;
    if (old && is_free)
        put_free(it->object);
    if (old && (start || is_free))
        drop_object(old);
    else if (old)
        old->standing = IN_USE;
    if (!is_free)
        place_object(pool, old ? it->object : 0, start, size);
    end_in(it);
}

static inline bool can_hold_back(const struct invocation *it) {
    const struct function *function = it->call.function;
    return delayed_frees > 0 && !(it->call.outer && it->call.outer->is_named) &&
           function->object.number < REGISTER_ARGUMENTS &&
           (function->is_void || last_results[it->number].is_known);
}

/* What becomes of a free is known in part only when it has returned. */
struct freeing {
    bool is_held_back, is_foreign;
    uintptr_t own_pool;
};

static inline struct freeing begin_free(struct invocation *it) {
    struct freeing freeing = {.own_pool = it->call.pool};
    bool takes_pool = it->call.function->pool.number != NO_ARGUMENT;
    if (end_loan(takes_pool ? it->call.pool : 0, it->object))
        return freeing;
    struct object *known = object_starting(objects, it->object);
    /* Inside another named call, it is most likely that call's own object again. */
    if (it->call.outer && it->call.outer->is_named && (!known || known->standing != IN_USE))
        return freeing;
    if (ends_hidden_empty(it->object))
        return freeing;
    if (!known) {
        struct region *region = region_at(it->object);
        freeing.is_foreign = !(region && region->has_had_object) && span_at(blocks, it->object);
        if (freeing.is_foreign)
            return freeing;
    }
    struct object *object = put_free(it->object);
    if (!object)
        return freeing;
    freeing.own_pool = object->pool->span.start;
    if (!takes_pool)
        it->call.pool = freeing.own_pool;
    freeing.is_held_back = freeing.own_pool == it->call.pool && can_hold_back(it);
    if (freeing.is_held_back)
        hold_back(object, it->call.function, it->registers);
    else
        drop_object(object);
    return freeing;
}

static void on_free(struct invocation *it) {
    struct freeing freeing = {.own_pool = it->call.pool};
    if (begin_in(it)) {
        freeing = begin_free(it);
        end_in(it);
    }
    if (freeing.is_held_back) {
        it->registers->rax = last_results[it->number].value;
        make_held_frees(it->call.pool, delayed_frees);
        return;
    }
    run_call(&it->call, it->registers, it->registers);
    last_results[it->number].value = it->registers->rax;
    last_results[it->number].is_known = true;
    /* Copies of an allocator that share one store are not different pools. */
    bool is_misplaced = freeing.own_pool != it->call.pool && it->call.has_written_pool;
    if ((is_misplaced || freeing.is_foreign) && begin_in(it)) {
        if (is_misplaced)
            put_misplaced(it->object, freeing.own_pool, it->call.pool);
        /* A pool may pass on to malloc's free what it did not make. */
        else if (span_at(blocks, it->object))
            put_free(it->object);
        end_in(it);
    }
}

static void on_reset(struct invocation *it) {
    make_held_frees(it->call.pool, 0);
    if (begin_in(it)) {
        reset_pool(pool_named(it->call.pool), 0, 0);
        has_seen_free = true;
        end_in(it);
    }
    run_call(&it->call, it->registers, it->registers);
}

/* The result may be an int, so only its lower half is sure. */
static void on_usable(struct invocation *it) {
    run_call(&it->call, it->registers, it->registers);
    if (begin_in(it)) {
        widen_object(it->object, (uint32_t)it->registers->rax);
        end_in(it);
    }
}

static void on_call(uintptr_t *frame, uint32_t number, struct registers *registers) {
    const struct function *function = functions[number];
    bool is_nested = innermost && innermost->is_named;
    struct invocation it = {
        .call = {.outer = innermost,
                 .function = function,
                 .frame = frame,
                 .is_named = is_nested || function->role != ROLE_INSIDE,
                 .pool = value_of_argument(function->pool, registers, function->only_pool)},
        .number = number,
        .registers = registers,
        .object = value_of_argument(function->object, registers, 0),
    };
    if (function->role == ROLE_ALLOC)
        is_nested ? on_nested_alloc(&it) : on_alloc(&it);
    else if (function->role == ROLE_FREE)
        on_free(&it);
    else if (function->role == ROLE_REALLOC && !is_nested)
        on_realloc(&it);
    else if (function->role == ROLE_RESET && (!is_nested || it.call.pool != innermost->pool))
        on_reset(&it);
    else if (function->role == ROLE_USABLE && !is_nested)
        on_usable(&it);
    else
        run_call(&it.call, registers, registers);
}
