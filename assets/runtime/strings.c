/* memcpy and its kin. The compiler does not instrument them, so the allocator's calls come here. */

static bool is_taped_already(uintptr_t start, size_t len) {
    return is_held(start, len) && memcmp((void *)start, shadow_of(start), len) == 0;
}

static void *copy_bytes(uintptr_t code, void *to, const void *from, size_t len) {
    uintptr_t target = (uintptr_t)to, source = (uintptr_t)from;
    if (len == 0)
        return to;
    /* A null that was never checked says more than a length that is wrong too. */
    if (target < PAGE)
        on_store(code, to, len);
    on_load(code, from, len);
    /* A bad source must crash while it is still the load that is waiting. */
    if (waiting == STRAY)
        for (size_t offset = 0; offset < len; offset += PAGE)
            (void)*(const volatile unsigned char *)(source + offset);
    on_store(code, to, len);
    /* poolscope has the source's bytes too, so a long copy is a short event. */
    bool is_short_event =
        waiting == STORE && len > sizeof(uint64_t) && is_taped_already(source, len);
    memmove(to, from, len);
    if (is_short_event) {
        waiting = NOTHING;
        memcpy(shadow_of(target), to, len);
        begin_range_event(EVENT_COPY, code, target, len);
        put_address(source);
        end_event();
    }
    settle();
    return to;
}

static void *set_bytes(uintptr_t code, void *start, int byte, size_t len) {
    on_store(code, start, len);
    if (waiting == STORE && len >= SHORTEST_FILL) {
        waiting = NOTHING;
        memset(start, byte, len);
        tape_fill(code, (uintptr_t)start, len);
    } else {
        memset(start, byte, len);
        settle();
    }
    return start;
}

void *poolscope_rt_memmove(void *to, const void *from, size_t len) {
    return copy_bytes(CALLER, to, from, len);
}

void *poolscope_rt_memset(void *start, int byte, size_t len) {
    return set_bytes(CALLER, start, byte, len);
}

void poolscope_rt_bcopy(const void *from, void *to, size_t len) {
    copy_bytes(CALLER, to, from, len);
}

void poolscope_rt_bzero(void *start, size_t len) {
    set_bytes(CALLER, start, 0, len);
}

uint64_t poolscope_rt_mem_read(const void *word, size_t len) {
    return load_word(CALLER, (void *)word, len < sizeof(uint64_t) ? len : sizeof(uint64_t));
}

void poolscope_rt_mem_write(void *word, uint64_t value, size_t len) {
    store_word(CALLER, word, len < sizeof value ? len : sizeof value, value);
    settle();
}
