/* Keeps the tape equal to the real memory. Whatever differs from its shadow has changed without a
 * hook, by a system call or a library that was not instrumented, and a sweep puts it on the tape.
 */

/* Changes that are this near each other go in one event. */
#define JOIN_WITHIN 8
/* A run of one byte that is this long goes as a fill. */
#define SHORTEST_FILL 64
/* In a larger region, pages that were never touched are not compared. */
#define LARGEST_PLAIN_SWEEP MIB
#define PAGES_PER_QUERY 4096
/* What asking about a page costs, against comparing a byte. */
#define QUERY_COST 16

/* Why the sweep under way would find changes, whether it has, and how many calls it covers. */
OURS enum change sweep_reason;
OURS bool sweep_has_found;
OURS uint64_t unswept_calls;

static void tape_store(uintptr_t code, uintptr_t start, size_t len) {
    unsigned char *shadow = shadow_of(start);
    memcpy(shadow, (void *)start, len);
    begin_range_event(EVENT_STORE, code, start, len);
    for (size_t index = 0; index < len; index++)
        put_byte(shadow[index]);
    end_event();
}

/* The bytes all hold the same value. */
static void tape_fill(uintptr_t code, uintptr_t start, size_t len) {
    unsigned char byte = *(unsigned char *)start;
    if (byte == 0)
        clear_bytes(shadow_of(start), len);
    else
        memset(shadow_of(start), byte, len);
    tape_range_with(EVENT_FILL, code, start, len, byte);
}

static size_t run_length(const unsigned char *bytes, size_t most) {
    size_t len = 1;
    while (len < most && bytes[len] == bytes[0])
        len++;
    return len;
}

/* Tapes bytes of any length, with their long runs as fills. */
static void tape_bytes(uintptr_t code, uintptr_t start, size_t len) {
    size_t taped = 0;
    for (size_t at = 0; at < len;) {
        size_t run = run_length((unsigned char *)start + at, len - at);
        if (run >= SHORTEST_FILL) {
            if (at > taped)
                tape_store(code, start + taped, at - taped);
            tape_fill(code, start + at, run);
            taped = at + run;
        }
        at += run;
    }
    if (len > taped)
        tape_store(code, start + taped, len - taped);
}

static void begin_sweep(enum change reason) {
    sweep_reason = reason;
    sweep_has_found = false;
}

/* The bytes are held. `code` made any change in them, or is 0 if that is not known. */
static void sweep_bytes(uintptr_t code, uintptr_t start, size_t len) {
    const unsigned char *real = (unsigned char *)start, *shadow = shadow_of(start);
    if (memcmp(real, shadow, len) == 0)
        return;
    if (code == 0 && !sweep_has_found)
        tape_numbers(EVENT_SWEEP, 0, sweep_reason, unswept_calls);
    sweep_has_found = true;
    for (size_t at = 0; at < len; at++) {
        if (real[at] == shadow[at])
            continue;
        size_t end = at + 1;
        for (size_t next = end; next < len && next < end + JOIN_WITHIN; next++)
            if (real[next] != shadow[next])
                end = next + 1;
        tape_bytes(code, start + at, end - at);
        at = end - 1;
    }
}

/* Returns what it cost, in bytes compared. */
static uint64_t sweep_region(uintptr_t start, uintptr_t end) {
    if (end - start <= LARGEST_PLAIN_SWEEP) {
        sweep_bytes(0, start, end - start);
        return end - start;
    }
    uint64_t cost = 0;
    for (uintptr_t page = start & ~(PAGE - 1); page < end;) {
        unsigned char is_present[PAGES_PER_QUERY];
        size_t pages = (round_up(end, PAGE) - page) / PAGE;
        pages = pages < PAGES_PER_QUERY ? pages : PAGES_PER_QUERY;
        if (mincore((void *)page, pages * PAGE, is_present) != 0)
            memset(is_present, 1, pages);
        cost += pages * QUERY_COST;
        for (size_t index = 0; index < pages; index++, page += PAGE) {
            if (!(is_present[index] & 1))
                continue;
            uintptr_t from = page > start ? page : start;
            sweep_bytes(0, from, (page + PAGE < end ? page + PAGE : end) - from);
            cost += PAGE;
        }
    }
    return cost;
}

static uint64_t sweep_everything(enum change reason) {
    uint64_t cost = 0;
    begin_sweep(reason);
    for (struct region *region = regions; region < regions + region_count; region++)
        cost += GAP + sweep_region(region->start, region->start + region->len);
    unswept_calls = 0;
    return cost;
}
