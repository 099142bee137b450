/* What is known of each watched byte: who holds it, and the value that the tape has for it. */

#define ADDRESS_END ((uintptr_t)1 << 47)
#define CHUNK ((uintptr_t)1 << 24)
#define GRANULE 64
#define PAGE ((uintptr_t)4096)

/* The program may use a byte whose state is LIVE or more. */
enum state {
    NEVER_HELD,
    ENDED,
    LIVE,
    /* The pool's own struct, and whatever else the program is known to have a right to. */
    OPEN,
    FIRST_LIVE,
};

struct chunk {
    /* Zero where no byte is watched, which is all that most accesses need to learn. */
    unsigned char is_watched[CHUNK / GRANULE];
    unsigned char states[CHUNK], values[CHUNK];
};

static struct chunk *chunks[ADDRESS_END / CHUNK];

static inline bool may_be_watched(uintptr_t at) {
    struct chunk *chunk = at < ADDRESS_END ? chunks[at / CHUNK] : NULL;
    return chunk && chunk->is_watched[at % CHUNK / GRANULE];
}

static inline struct chunk *chunk_of(uintptr_t at) {
    if (!chunks[at / CHUNK])
        chunks[at / CHUNK] = reserve(sizeof(struct chunk));
    return chunks[at / CHUNK];
}

static inline unsigned char *state_of(uintptr_t at) {
    return &chunk_of(at)->states[at % CHUNK];
}

static inline unsigned char *value_of(uintptr_t at) {
    return &chunk_of(at)->values[at % CHUNK];
}

/* How many of these bytes lie in the first one's chunk. */
static inline size_t in_one_chunk(uintptr_t start, uintptr_t end) {
    return lesser(end - start, CHUNK - start % CHUNK);
}

static inline void set_states(uintptr_t start, uintptr_t end, enum state state) {
    for (; start < end; start += in_one_chunk(start, end))
        memset(state_of(start), state, in_one_chunk(start, end));
}

/* Whether the bytes are all in one live object, or open. It needs no lock. */
static inline bool is_usable(uintptr_t start, size_t len) {
    const unsigned char *states = NULL;
    for (uintptr_t at = start; at - start < len; at++, states++) {
        if (at == start || at % CHUNK == 0) {
            if (!may_be_watched(at))
                return false;
            states = state_of(at);
        }
        if (*states < LIVE || (*states == FIRST_LIVE && at != start))
            return false;
    }
    return true;
}

static bool has_state(uintptr_t start, uintptr_t end, enum state state) {
    for (uintptr_t at = start; at < end; at++)
        if (*state_of(at) == state)
            return true;
    return false;
}

/* Whole pages go back to the kernel, so that a large region costs only what was used of it. */
static void zero(unsigned char *bytes, size_t len) {
    size_t head = lesser(-(uintptr_t)bytes % PAGE, len), pages = (len - head) / PAGE * PAGE;
    if (pages < 16 * PAGE)
        pages = 0;
    else
        madvise(bytes + head, pages, MADV_DONTNEED);
    memset(bytes, 0, head);
    memset(bytes + head + pages, 0, len - head - pages);
}

static void start_shadowing(uintptr_t start, uintptr_t end) {
    for (uintptr_t at = start - start % GRANULE; at < end; at += GRANULE)
        chunk_of(at)->is_watched[at % CHUNK / GRANULE] = true;
}

static void forget_values(uintptr_t start, uintptr_t end) {
    for (; start < end; start += in_one_chunk(start, end))
        zero(value_of(start), in_one_chunk(start, end));
}

/* A granule at either end may be a neighbour's too. */
static void stop_shadowing(uintptr_t start, uintptr_t end) {
    for (uintptr_t at = start + -start % GRANULE; at + GRANULE <= end; at += GRANULE)
        chunk_of(at)->is_watched[at % CHUNK / GRANULE] = false;
    forget_values(start, end);
    for (; start < end; start += in_one_chunk(start, end))
        zero(state_of(start), in_one_chunk(start, end));
}
