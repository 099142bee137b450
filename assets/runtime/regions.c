/* The memory that the allocator holds, and the areas that it is cut from.
 *
 * Addresses are fixed, so that runs repeat, and lie between 1 and 2 GiB while there is room, so
 * that pointers kept in 32 bits work. They are never reused, so a stale pointer stays stale. */

#define LOW_AREA_START ((uintptr_t)0x68000000)
#define LOW_AREA_LEN (368 * MIB)
#if UINTPTR_MAX > UINT32_MAX
#define HIGH_AREA_START ((uintptr_t)1 << 38)
#define HIGH_AREA_LEN ((uintptr_t)1 << 37)
#else
#define HIGH_AREA_START ((uintptr_t)0x90000000)
#define HIGH_AREA_LEN (256 * MIB)
#endif
/* Mapped bytes around the break's area, so that a small overrun is reported and is no crash. */
#define MARGIN (16 * PAGE)
/* The least distance between two blocks. */
#define GAP ((uintptr_t)64)
#define MOST_REGIONS ((size_t)1 << 20)
#define MOST_PLANNED 64

/* Each byte of an area has a shadow, which holds what the tape says of it. */
struct area {
    uintptr_t start, end, next;
    unsigned char *shadow;
};

struct region {
    uintptr_t start;
    size_t len;
    unsigned char *shadow;
    enum origin origin;
};

enum { BREAK_AREA, LOW_AREA, HIGH_AREA, AREAS };

OURS struct area areas[AREAS];
/* In address order. */
OURS struct region *regions;
OURS size_t region_count;
/* Copies of the two regions found last: code mostly goes to and fro between a global and the heap.
 */
OURS struct region recent[2];
/* The bytes held, and the most that may be. */
OURS uint64_t held_bytes, most_bytes;
/* Where the next blocks must go, when a call is run again. */
OURS uintptr_t planned[MOST_PLANNED];
OURS size_t planned_count, planned_used;

static void *map_anywhere(size_t len) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *start = mmap(NULL, len, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (start == MAP_FAILED)
        fail("cannot reserve memory for the copy of the heap");
    madvise(start, len, MADV_NOHUGEPAGE);
    return start;
}

static void reserve_area(struct area *area, uintptr_t start, size_t len) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
    if (mmap((void *)start, len, PROT_READ | PROT_WRITE, flags, -1, 0) != (void *)start)
        fail("cannot place the heap at its address; try another base= or a smaller heap=");
    madvise((void *)start, len, MADV_NOHUGEPAGE);
    *area = (struct area){start, start + len, start + MARGIN, NULL};
}

static void reserve_areas(uintptr_t base, size_t heap) {
    most_bytes = heap;
    size_t len = round_up(heap, PAGE) + 2 * MARGIN;
    reserve_area(&areas[BREAK_AREA], base - MARGIN, len);
    /* A very large heap takes the low area's place. */
    uintptr_t low_end = LOW_AREA_START + LOW_AREA_LEN;
    if (base - MARGIN >= low_end || base - MARGIN + len <= LOW_AREA_START)
        reserve_area(&areas[LOW_AREA], LOW_AREA_START, LOW_AREA_LEN);
    reserve_area(&areas[HIGH_AREA], HIGH_AREA_START, HIGH_AREA_LEN);
    for (struct area *area = areas; area < areas + AREAS; area++)
        if (area->start)
            area->shadow = map_anywhere(area->end - area->start);
    regions = map_anywhere(MOST_REGIONS * sizeof *regions);
}

static struct area *area_holding(uintptr_t start, size_t len) {
    for (struct area *area = areas; area < areas + AREAS; area++)
        if (start >= area->start && start < area->end && len <= area->end - start)
            return area;
    return NULL;
}

static inline bool holds(const struct region *region, uintptr_t start, size_t len) {
    uintptr_t offset = start - region->start;
    return offset < region->len && len <= region->len - offset;
}

/* How many regions start at or before `address`. */
static size_t regions_up_to(uintptr_t address) {
    size_t low = 0, high = region_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (regions[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct region *region_holding(uintptr_t start, size_t len) {
    size_t count = regions_up_to(start);
    if (count == 0 || !holds(&regions[count - 1], start, len))
        return NULL;
    recent[1] = recent[0];
    recent[0] = regions[count - 1];
    return &regions[count - 1];
}

static inline bool is_held(uintptr_t start, size_t len) {
    return holds(&recent[0], start, len) || holds(&recent[1], start, len) ||
           region_holding(start, len);
}

/* The bytes are held. */
static unsigned char *shadow_of(uintptr_t start) {
    const struct region *region = holds(&recent[0], start, 1) ? recent : region_holding(start, 1);
    return region->shadow + (start - region->start);
}

static void forget_recent(void) {
    recent[0].len = recent[1].len = 0;
}

static void add_region(uintptr_t start, size_t len, enum origin origin, unsigned char *shadow) {
    size_t index = regions_up_to(start);
    memmove(&regions[index + 1], &regions[index], (region_count - index) * sizeof *regions);
    regions[index] = (struct region){start, len, shadow, origin};
    region_count++;
    held_bytes += origin == ORIGIN_GLOBAL ? 0 : len;
}

static void add_area_region(uintptr_t start, size_t len, enum origin origin) {
    struct area *area = area_holding(start, len);
    add_region(start, len, origin, area->shadow + (start - area->start));
}

static void resize_region(struct region *region, size_t len) {
    held_bytes = held_bytes - region->len + len;
    region->len = len;
    forget_recent();
}

static void remove_region(struct region *region) {
    resize_region(region, 0);
    region_count--;
    memmove(region, region + 1, (size_t)(regions + region_count - region) * sizeof *regions);
}

static bool has_room_for(size_t len) {
    return len <= most_bytes - held_bytes && region_count < MOST_REGIONS;
}

/* Finds addresses that have never been used, or returns 0. */
static uintptr_t place_block(size_t len, size_t align) {
    if (planned_used < planned_count)
        return planned[planned_used++];
    for (struct area *area = &areas[LOW_AREA]; area < areas + AREAS; area++) {
        uintptr_t start = round_up(area->next, align);
        if (area->start && start < area->end - MARGIN && len <= area->end - MARGIN - start) {
            area->next = start + len + GAP;
            return start;
        }
    }
    return 0;
}

/* Sets bytes to zero. Whole pages go back to the system, so that a huge range costs nothing. */
static void clear_bytes(void *bytes, size_t len) {
    uintptr_t start = (uintptr_t)bytes, end = start + len;
    uintptr_t first_page = round_up(start, PAGE), last_page = end & ~(PAGE - 1);
    if (len < 16 * PAGE) {
        memset(bytes, 0, len);
        return;
    }
    memset(bytes, 0, first_page - start);
    madvise((void *)first_page, last_page - first_page, MADV_DONTNEED);
    memset((void *)last_page, 0, end - last_page);
}
