/* Where the allocator gets its memory: the break, mappings, and the C and C++ heaps. */

#define BLOCK_ALIGN ((size_t)16)

OURS uintptr_t heap_base;

static void *refuse(uintptr_t code, size_t len) {
    tape_numbers(EVENT_REFUSE, code, len, most_bytes);
    errno = ENOMEM;
    return NULL;
}

static void obtain(uintptr_t code, uintptr_t start, size_t len, enum origin origin) {
    add_area_region(start, len, origin);
    tape_range_with(EVENT_OBTAIN, code, start, len, origin);
}

/* The bytes that are cut off are cleared, on the tape too. */
static void shorten(uintptr_t code, struct region *region, size_t len) {
    clear_bytes((void *)(region->start + len), region->len - len);
    clear_bytes(region->shadow + len, region->len - len);
    tape_range(len ? EVENT_RESIZE : EVENT_RELEASE, code, region->start, len);
    if (len)
        resize_region(region, len);
    else
        remove_region(region);
}

/* The break */

static size_t heap_size(void) {
    struct region *heap = region_holding(heap_base, 1);
    return heap ? heap->len : 0;
}

static void *move_break(uintptr_t code, intptr_t change) {
    settle();
    struct region *heap = region_holding(heap_base, 1);
    size_t old_len = heap_size(), len = old_len + (size_t)change;
    if (change > 0 ? !has_room_for((size_t)change) : len > old_len) {
        refuse(code, (size_t)change);
        return (void *)-1;
    }
    if (change < 0) {
        shorten(code, heap, len);
    } else if (change > 0 && heap) {
        resize_region(heap, len);
        tape_range(EVENT_RESIZE, code, heap_base, len);
    } else if (change > 0) {
        obtain(code, heap_base, len, ORIGIN_BREAK);
    }
    /* What was written past the old break is part of the heap now. */
    if (change > 0 && latest_stray_store)
        sweep_bytes(latest_stray_store, heap_base + old_len, (size_t)change);
    return (void *)(heap_base + old_len);
}

void *poolscope_rt_sbrk(intptr_t change) {
    return move_break(CALLER, change);
}

int poolscope_rt_brk(void *end) {
    intptr_t change = (intptr_t)((uintptr_t)end - heap_base - heap_size());
    return move_break(CALLER, change) == (void *)-1 ? -1 : 0;
}

void *poolscope_rt_heap_lo(void) {
    return (void *)heap_base;
}

void *poolscope_rt_heap_hi(void) {
    return (void *)(heap_base + heap_size() - 1);
}

size_t poolscope_rt_heapsize(void) {
    return (size_t)held_bytes;
}

size_t poolscope_rt_pagesize(void) {
    return PAGE;
}

/* Blocks */

static void *new_block(uintptr_t code, size_t len, size_t align) {
    settle();
    len = len ? len : 1;
    bool is_possible = has_room_for(len) && align && !(align & (align - 1));
    uintptr_t start = is_possible ? place_block(len, align < BLOCK_ALIGN ? BLOCK_ALIGN : align) : 0;
    if (!start)
        return refuse(code, len);
    obtain(code, start, len, ORIGIN_BLOCK);
    if (latest_stray_store)
        sweep_bytes(latest_stray_store, start, len);
    return (void *)start;
}

static struct region *block_starting_at(uintptr_t code, void *start) {
    settle();
    struct region *block = region_holding((uintptr_t)start, 1);
    if (!block || block->start != (uintptr_t)start || block->origin != ORIGIN_BLOCK)
        die(DEATH_BAD_RELEASE, code, (uintptr_t)start);
    return block;
}

/* strdup and its like hand out memory of the C library's own. */
static bool is_from_c_library(void *start) {
    return (uintptr_t)start >= first_break && start < sbrk(0);
}

static void free_block(uintptr_t code, void *start) {
    if (!start || is_from_c_library(start))
        free(start);
    else
        shorten(code, block_starting_at(code, start), 0);
}

static void *move_block(uintptr_t code, void *old, size_t len, size_t align) {
    size_t old_len = block_starting_at(code, old)->len;
    void *moved = new_block(code, len, align);
    if (moved) {
        copy_bytes(code, moved, old, old_len < len ? old_len : len);
        free_block(code, old);
    }
    return moved;
}

void *poolscope_rt_malloc(size_t len) {
    return new_block(CALLER, len, BLOCK_ALIGN);
}

void *poolscope_rt_calloc(size_t count, size_t size) {
    bool overflows = size && count > SIZE_MAX / size;
    return new_block(CALLER, overflows ? SIZE_MAX : count * size, BLOCK_ALIGN);
}

void *poolscope_rt_realloc(void *old, size_t len) {
    if (is_from_c_library(old))
        return realloc(old, len);
    return old ? move_block(CALLER, old, len, BLOCK_ALIGN) : new_block(CALLER, len, BLOCK_ALIGN);
}

void *poolscope_rt_memalign(size_t align, size_t len) {
    return new_block(CALLER, len, align);
}

int poolscope_rt_posix_memalign(void **result, size_t align, size_t len) {
    void *block = new_block(CALLER, len, align);
    if (block)
        store_word(CALLER, result, sizeof block, (uintptr_t)block);
    return block ? 0 : ENOMEM;
}

void poolscope_rt_free(void *start) {
    free_block(CALLER, start);
}

/* Mappings */

static size_t whole_pages(size_t len) {
    return len > SIZE_MAX - PAGE ? SIZE_MAX : round_up(len, PAGE);
}

/* An address is only a hint, unless it is fixed inside a mapping that is already held. */
void *poolscope_rt_mmap(void *hint, size_t len, int protection, int flags) {
    (void)protection;
    void *start;
    if (len == 0)
        start = NULL, errno = EINVAL;
    else if (!(flags & MAP_FIXED))
        start = new_block(CALLER, whole_pages(len), PAGE);
    else if (is_held((uintptr_t)hint, len))
        start = set_bytes(CALLER, hint, 0, len);
    else
        start = refuse(CALLER, len);
    return start ? start : MAP_FAILED;
}

void *poolscope_rt_mem_map(size_t len) {
    return new_block(CALLER, whole_pages(len), PAGE);
}

/* What remains after the hole becomes a region of its own. */
static void cut_hole(uintptr_t code, struct region *region, uintptr_t from, uintptr_t to) {
    uintptr_t end = region->start + region->len;
    if (to >= end) {
        shorten(code, region, from > region->start ? from - region->start : 0);
        return;
    }
    resize_region(region, to - region->start);
    shorten(code, region, from > region->start ? from - region->start : 0);
    obtain(code, to, end - to, ORIGIN_BLOCK);
    clear_bytes(shadow_of(to), end - to);
    begin_sweep(CHANGE_INITIAL);
    sweep_region(to, end);
}

int poolscope_rt_munmap(void *start, size_t len) {
    settle();
    uintptr_t from = (uintptr_t)start, to = from + whole_pages(len);
    if (from % PAGE || to <= from) {
        errno = EINVAL;
        return -1;
    }
    for (size_t index = regions_up_to(to - 1); index-- > 0;) {
        if (regions[index].start + regions[index].len <= from)
            break;
        if (regions[index].origin == ORIGIN_BLOCK)
            cut_hole(CALLER, &regions[index], from, to);
    }
    return 0;
}

void *poolscope_rt_mremap(void *old, size_t old_len, size_t len, int flags) {
    (void)old_len;
    void *moved = flags & MREMAP_MAYMOVE ? move_block(CALLER, old, whole_pages(len), PAGE) : NULL;
    return moved ? moved : MAP_FAILED;
}

/* All memory stays readable and writable, or it could not be compared with its shadow. */
int poolscope_rt_mprotect(void) {
    return 0;
}

int poolscope_rt_madvise(void *start, size_t len, int advice) {
    if (advice == MADV_DONTNEED && is_held((uintptr_t)start, len))
        set_bytes(CALLER, start, 0, len);
    return 0;
}

/* C++'s operators, under their mangled names. They replace those of the C++ library, which frees
 * what inline code has allocated. */

#if UINTPTR_MAX > UINT32_MAX
#define SIZE_T "m"
#else
#define SIZE_T "j"
#endif
#define ALIGN_T "St11align_val_t"
#define NOTHROW_T "RKSt9nothrow_t"
#define ALSO_NAMED(function, mangled) __asm__(".globl " mangled "\n.set " mangled ", " #function)

_Noreturn void throw_bad_alloc(void) __asm__("_ZSt17__throw_bad_allocv") __attribute__((weak));

static void *new_or_throw(uintptr_t code, size_t len, size_t align) {
    /* The C++ library may start before the runtime does. */
    void *block = regions ? new_block(code, len, align) : malloc(len);
    if (!block)
        throw_bad_alloc();
    return block;
}

void *poolscope_rt_new(size_t len) {
    return new_or_throw(CALLER, len, BLOCK_ALIGN);
}

void *poolscope_rt_new_aligned(size_t len, size_t align) {
    return new_or_throw(CALLER, len, align);
}

void *poolscope_rt_new_aligned_or_null(size_t len, size_t align) {
    return new_block(CALLER, len, align);
}

#define OPERATORS(new, delete)                                                                     \
    ALSO_NAMED(poolscope_rt_new, new SIZE_T);                                                      \
    ALSO_NAMED(poolscope_rt_malloc, new SIZE_T NOTHROW_T);                                         \
    ALSO_NAMED(poolscope_rt_new_aligned, new SIZE_T ALIGN_T);                                      \
    ALSO_NAMED(poolscope_rt_new_aligned_or_null, new SIZE_T ALIGN_T NOTHROW_T);                    \
    ALSO_NAMED(poolscope_rt_free, delete);                                                         \
    ALSO_NAMED(poolscope_rt_free, delete SIZE_T);                                                  \
    ALSO_NAMED(poolscope_rt_free, delete NOTHROW_T);                                               \
    ALSO_NAMED(poolscope_rt_free, delete ALIGN_T);                                                 \
    ALSO_NAMED(poolscope_rt_free, delete SIZE_T ALIGN_T);                                          \
    ALSO_NAMED(poolscope_rt_free, delete ALIGN_T NOTHROW_T)

OPERATORS("_Znw", "_ZdlPv");
OPERATORS("_Zna", "_ZdaPv");
