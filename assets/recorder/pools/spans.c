/* Ordered sets of address ranges that do not intersect. Each is a treap, whose priorities are
 * hashes of the addresses. Whatever is kept in one has a span as its first member. */

#define NODE_GRAIN 16
#define LARGEST_NODE 256
#define NODE_SLAB ((size_t)1 << 20)

struct span {
    uintptr_t start, end;
    struct span *lower, *higher;
};

/* Zeroed, and not backed until it is used. */
static void *reserve(size_t len) {
    long start = syscall(SYS_mmap, NULL, len, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == -1) {
        static const char why[] = "poolscope: there is no memory left to record in\n";
        syscall(SYS_write, STDERR_FILENO, why, sizeof why - 1);
        _exit(EXIT_FAILURE);
    }
    return (void *)start;
}

/* By size, since malloc is not ours to call. */
static void *spare_nodes[LARGEST_NODE / NODE_GRAIN + 1];

static inline void *take_node(size_t size) {
    static char *slab, *slab_end;
    size_t grains = (size + NODE_GRAIN - 1) / NODE_GRAIN;
    void **node = spare_nodes[grains];
    if (node) {
        spare_nodes[grains] = *node;
        return node;
    }
    if (slab_end - slab < LARGEST_NODE) {
        slab = reserve(NODE_SLAB);
        slab_end = slab + NODE_SLAB;
    }
    slab += grains * NODE_GRAIN;
    return slab - grains * NODE_GRAIN;
}

static inline void drop_node(void *node, size_t size) {
    size_t grains = (size + NODE_GRAIN - 1) / NODE_GRAIN;
    *(void **)node = spare_nodes[grains];
    spare_nodes[grains] = node;
}

static inline uint64_t priority(const struct span *span) {
    uint64_t hash = span->start * HASH_FACTOR;
    return (hash ^ hash >> 32) * HASH_FACTOR;
}

/* The highest span that has any of these bytes. */
static inline void *span_within(struct span *tree, uintptr_t start, uintptr_t end) {
    struct span *found = NULL;
    while (tree) {
        found = tree->start < end ? tree : found;
        tree = tree->start < end ? tree->higher : tree->lower;
    }
    return found && found->end > start ? found : NULL;
}

static inline void *span_at(struct span *tree, uintptr_t address) {
    return span_within(tree, address, address + 1);
}

static inline struct span **towards(struct span *from, const struct span *to) {
    return from->start < to->start ? &from->higher : &from->lower;
}

static void insert_span(struct span **link, struct span *span) {
    while (*link && priority(*link) > priority(span))
        link = towards(*link, span);
    struct span *rest = *link, **lower = &span->lower, **higher = &span->higher;
    *link = span;
    for (; rest; rest = *towards(rest, span)) {
        if (rest->start < span->start) {
            *lower = rest;
            lower = &rest->higher;
        } else {
            *higher = rest;
            higher = &rest->lower;
        }
    }
    *lower = *higher = NULL;
}

static void remove_span(struct span **link, struct span *span) {
    while (*link != span)
        link = towards(*link, span);
    struct span *lower = span->lower, *higher = span->higher;
    while (lower && higher) {
        if (priority(lower) > priority(higher)) {
            *link = lower;
            link = &lower->higher;
            lower = lower->higher;
        } else {
            *link = higher;
            link = &higher->lower;
            higher = higher->lower;
        }
    }
    *link = lower ? lower : higher;
}

/* Goes down through a tree, from which the loop's body may remove anything. */
#define EACH_SPAN(type, item, tree, from, to)                                                      \
    for (uintptr_t below_ = (to), more_ = 1; more_; more_ = 0)                                     \
        for (type * item; below_ > (from) && (item = span_within(tree, from, below_)) &&           \
                          (below_ = item->span.start, true);)

static inline uintptr_t lesser(uintptr_t a, uintptr_t b) {
    return a < b ? a : b;
}

static inline uintptr_t greater(uintptr_t a, uintptr_t b) {
    return a > b ? a : b;
}
