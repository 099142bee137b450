/* Keeps the tape's bytes equal to the real ones. The lock is held throughout.
 *
 * A hook runs before its store. So the store goes on the tape at once, which fixes its order, and
 * its bytes follow before the next event. If that event is a load, as in a struct copy, or is
 * another thread's, the store may not have happened yet, and its thread looks again later. */

#define LONGEST_BYTES 2048
#define SHORTEST_FILL 64
/* Changes that are this near each other go in one event. */
#define JOIN_WITHIN 8

struct store {
    uintptr_t start, end;
    uint32_t place;
};

/* This thread's last store, until its bytes are surely on the tape. */
PER_THREAD struct store doubtful;
/* The store whose bytes come next, and the `doubtful` of its thread. */
static struct store unsettled;
static const struct store *unsettled_by;

static inline void put_values(uintptr_t start, uintptr_t end) {
    while (start < end && has_room()) {
        size_t len = lesser(in_one_chunk(start, end), LONGEST_BYTES);
        unsigned char *values = value_of(start);
        if (len == sizeof(uint64_t))
            __builtin_memcpy(values, (void *)start, sizeof(uint64_t));
        else
            memcpy(values, (void *)start, len);
        bool is_fill = len >= SHORTEST_FILL && memcmp(values, values + 1, len - 1) == 0;
        put_byte(is_fill ? POOL_FILL : POOL_BYTES);
        put_number(len);
        put_bytes(values, is_fill ? 1 : len);
        publish();
        start += len;
    }
}

static inline void settle(void) {
    struct store store = unsettled;
    unsettled.end = 0;
    put_values(store.start, store.end);
}

static void put_change(enum actor actor, uint32_t place, uintptr_t start, uintptr_t end) {
    /* A late change belongs with the store before it. */
    if (actor != LATE || self->last_thread != thread_number)
        continue_operation();
    if (!has_room())
        return;
    put_event(POOL_STORE, place, start);
    put_number(end - start);
    put_number(actor);
    put_values(start, end);
}

/* Puts whatever differs from the tape. */
static void compare(enum actor actor, uint32_t place, uintptr_t start, uintptr_t end) {
    for (size_t len; start < end; start += len) {
        len = lesser(in_one_chunk(start, end), PAGE);
        const unsigned char *real = (unsigned char *)start, *taped = value_of(start);
        if (memcmp(real, taped, len) == 0)
            continue;
        for (size_t at = 0; at < len; at++) {
            if (real[at] == taped[at])
                continue;
            size_t last = at;
            for (size_t next = at; next < len && next <= last + JOIN_WITHIN; next++)
                last = real[next] != taped[next] ? next : last;
            put_change(actor, place, start + at, start + last + 1);
            at = last;
        }
    }
}

/* The same for a whole region, without the pages that were never touched. */
static void compare_present(enum actor actor, uintptr_t start, uintptr_t end) {
    unsigned char is_present[256];
    if (end - start < PAGE) {
        compare(actor, 0, start, end);
        return;
    }
    for (uintptr_t page = start - start % PAGE; page < end;) {
        size_t pages = lesser((end - page + PAGE - 1) / PAGE, sizeof is_present);
        if (mincore((void *)page, pages * PAGE, is_present) != 0)
            return;
        for (size_t index = 0; index < pages; index++, page += PAGE)
            if (is_present[index] & 1)
                compare(actor, 0, greater(page, start), lesser(page + PAGE, end));
    }
}

static inline void put_store(enum actor actor, uintptr_t start, uintptr_t end) {
    if (!has_room())
        return;
    unsettled = doubtful = (struct store){start, end, number_of(&here)};
    unsettled_by = &doubtful;
    put_event(POOL_STORE, doubtful.place, start);
    put_number(end - start);
    put_number(actor);
    publish();
}
