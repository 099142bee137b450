/* Follows malloc, mmap and sbrk, so that an object's region can be found and its end noticed. */

/* Freed regions are kept from malloc up to these limits, so that stale pointers stay stale. */
#define QUARANTINE_BYTES ((size_t)64 << 20)
#define QUARANTINE_PLACES 65536

static struct {
    uintptr_t starts[QUARANTINE_PLACES];
    uint64_t first, end;
    size_t bytes;
} quarantine;

/* Forgets these bytes of every block, and every region that has any of them. */
static void forget_blocks(uintptr_t start, uintptr_t end) {
    release_within(start, end);
    EACH_SPAN(struct block, block, blocks, start, end) {
        struct block old = *block;
        remove_span(&blocks, &block->span);
        drop_node(block, sizeof *block);
        const uintptr_t rests[2][2] = {{old.span.start, start}, {end, old.span.end}};
        for (int side = 0; side < 2 && old.is_mapping; side++) {
            if (rests[side][0] >= rests[side][1])
                continue;
            struct block *rest = take_node(sizeof *rest);
            *rest = old;
            rest->span = (struct span){.start = rests[side][0], .end = rests[side][1]};
            insert_span(&blocks, &rest->span);
        }
    }
}

static void add_block(void *memory, size_t len, bool is_mapping) {
    uintptr_t start = (uintptr_t)memory, end = start + len;
    if (!start || !len)
        return;
    forget_blocks(start, end);
    bool is_allocators = allocators_function(&here);
    struct block *block = take_node(sizeof *block);
    *block = (struct block){.span = {.start = start, .end = end},
                            .is_allocators = is_allocators,
                            .is_wrapped = innermost && !is_allocators,
                            .is_mapping = is_mapping};
    insert_span(&blocks, &block->span);
    /* What the pool asks for is watched at once, to show how it is carved. */
    bool is_direct = outer.has_size || span_at(code_ranges, here.calls[0]);
    if (innermost && is_direct && len <= LARGEST_WHOLE_REGION)
        watch_block(block);
}

static inline void record_alloc(uintptr_t *frame, void *block, size_t size) {
    locate_caller(frame);
    begin_session(false);
    add_block(block, size, false);
    allocations++;
    unlock();
    errno = programs_errno;
}

/* All is done in `give_back`, where the block can still be kept. */
static inline void record_free(void *block) {
    (void)block;
}

static void free_gone_region(struct region *region) {
    void *memory = (void *)region->span.start;
    quarantine.bytes -= region->span.end - region->span.start;
    forget_region(region);
    next.free(memory);
}

static void keep_from_malloc(struct region *region) {
    announce_release(region);
    quarantine.starts[quarantine.end++ % QUARANTINE_PLACES] = region->span.start;
    quarantine.bytes += region->span.end - region->span.start;
    while (quarantine.first < quarantine.end &&
           (quarantine.bytes > QUARANTINE_BYTES ||
            quarantine.end - quarantine.first == QUARANTINE_PLACES)) {
        region = region_at(quarantine.starts[quarantine.first++ % QUARANTINE_PLACES]);
        if (region && region->is_gone)
            free_gone_region(region);
    }
}

static void give_back(uintptr_t *frame, void *memory) {
    if (!begin_session_at(frame)) {
        next.free(memory);
        return;
    }
    uintptr_t start = (uintptr_t)memory;
    struct block *block = span_at(blocks, start);
    struct region *region = region_at(start);
    bool is_region = region && region->span.start == start && region->origin == FROM_BLOCK;
    bool is_kept = is_region && region->has_had_object && !region->is_gone && !region->limit;
    /* A second free must meet what it would have met without us. */
    if (is_region && region->is_gone)
        free_gone_region(region);
    if (block && block->span.start == start && is_kept) {
        remove_span(&blocks, &block->span);
        drop_node(block, sizeof *block);
        keep_from_malloc(region);
    } else if (block && block->span.start == start) {
        forget_blocks(start, block->span.end);
    }
    end_session();
    if (!block || !is_kept)
        next.free(memory);
}

/* A block that has grown where it lies keeps its objects. */
static void note_resize(void *old, void *new, size_t len, bool is_mapping) {
    struct block *block = old ? span_at(blocks, (uintptr_t)old) : NULL;
    if (block && new == old && (uintptr_t)old + len >= block->span.end) {
        forget_blocks(block->span.end, (uintptr_t)old + len);
        block->span.end = (uintptr_t)old + len;
        return;
    }
    if (block && (new || len == 0))
        forget_blocks((uintptr_t)old, block->span.end);
    add_block(new, len, is_mapping);
}

static inline void *record_realloc(uintptr_t *frame, void *old, size_t size) {
    locate_caller(frame);
    begin_session(false);
    errno = programs_errno;
    void *new = next.realloc(old, size);
    programs_errno = errno;
    note_resize(old, new, size, false);
    unlock();
    errno = programs_errno;
    return new;
}

static size_t whole_pages(size_t len) {
    return (len + PAGE - 1) / PAGE * PAGE;
}

static void *map(uintptr_t *frame, void *wanted, size_t len, int access, int flags, int file,
                 off_t offset) {
    if (flags & MAP_FIXED && begin_session_at(frame))
        end_session();
    void *start = (void *)syscall(SYS_mmap, wanted, len, access, flags, file, offset);
    if (start != MAP_FAILED && begin_session_at(frame)) {
        add_block(start, whole_pages(len), true);
        end_session();
    }
    return start;
}

EXPORTED void *mmap(void *wanted, size_t len, int access, int flags, int file, off_t offset) {
    return map(FRAME, wanted, len, access, flags, file, offset);
}

EXPORTED void *mmap64(void *wanted, size_t len, int access, int flags, int file, off_t offset) {
    return map(FRAME, wanted, len, access, flags, file, offset);
}

/* Where only an end of a region goes, as when a mapping is trimmed, the rest is found anew. */
EXPORTED int munmap(void *start, size_t len) {
    if (begin_session_at(FRAME)) {
        forget_blocks((uintptr_t)start, (uintptr_t)start + whole_pages(len));
        end_session();
    }
    return (int)syscall(SYS_munmap, start, len);
}

EXPORTED void *mremap(void *old, size_t old_len, size_t len, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    void *wanted = va_arg(rest, void *);
    va_end(rest);
    bool is_watched = begin_session_at(FRAME);
    void *new = (void *)syscall(SYS_mremap, old, old_len, len, flags, wanted);
    if (is_watched) {
        programs_errno = errno;
        if (new != MAP_FAILED)
            note_resize(old, new, whole_pages(len), true);
        end_session();
    }
    return new;
}

EXPORTED int mprotect(void *memory, size_t len, int access) {
    if (!(access & PROT_READ) && begin_session_at(FRAME)) {
        uintptr_t start = (uintptr_t)memory;
        EACH_SPAN(struct block, block, blocks, start, start + len) {
            block->is_protected = true;
        }
        EACH_SPAN(struct region, region, regions, start, start + len) {
            region->is_protected = true;
        }
        end_session();
    }
    return (int)syscall(SYS_mprotect, memory, len, access);
}

EXPORTED void *sbrk(intptr_t more) {
    if (more < 0 && begin_session_at(FRAME)) {
        uintptr_t end = (uintptr_t)NEXT(sbrk)(0);
        forget_blocks(end + (uintptr_t)more, end);
        end_session();
    }
    char *start = NEXT(sbrk)(more);
    if (more > 0 && start != (char *)-1 && begin_session_at(FRAME)) {
        struct block *below = span_at(blocks, (uintptr_t)start - 1);
        struct region *region = region_at((uintptr_t)start - 1);
        if (below && below->is_mapping) {
            below->span.end += (uintptr_t)more;
            if (region && !region->limit && region->origin == FROM_BLOCK)
                grow_region(region, below->span.end);
        } else {
            add_block(start, (size_t)more, true);
        }
        end_session();
    }
    return start;
}
