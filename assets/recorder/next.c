/* The malloc family that the program would have called. */

#define EARLY_BYTES 8192
#define EARLY_ALIGN 16

static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void (*free)(void *);
    int (*posix_memalign)(void **, size_t, size_t);
    void *(*aligned_alloc)(size_t, size_t);
    void *(*memalign)(size_t, size_t);
    void *(*valloc)(size_t);
    void *(*pvalloc)(size_t);
} next;

/* Some C libraries allocate while they look those up. */
static _Alignas(EARLY_ALIGN) char early[EARLY_BYTES];
static bool is_looking_up;

/* What an operator of C++ has been asked for, and what it has recorded as freed. */
PER_THREAD struct {
    bool has_size;
    size_t size;
    void *freed;
} outer;

/* False while they are being looked up. */
static inline bool has_next(void) {
    if (!next.malloc && !is_looking_up) {
        is_looking_up = true;
        next.calloc = dlsym(RTLD_NEXT, "calloc");
        next.realloc = dlsym(RTLD_NEXT, "realloc");
        next.free = dlsym(RTLD_NEXT, "free");
        next.posix_memalign = dlsym(RTLD_NEXT, "posix_memalign");
        next.aligned_alloc = dlsym(RTLD_NEXT, "aligned_alloc");
        next.memalign = dlsym(RTLD_NEXT, "memalign");
        next.valloc = dlsym(RTLD_NEXT, "valloc");
        next.pvalloc = dlsym(RTLD_NEXT, "pvalloc");
        next.malloc = dlsym(RTLD_NEXT, "malloc");
    }
    return next.malloc != NULL;
}

static void *early_alloc(size_t size) {
    static size_t used;
    if (size > EARLY_BYTES - used)
        return NULL;
    void *block = early + used;
    used += (size + EARLY_ALIGN - 1) / EARLY_ALIGN * EARLY_ALIGN;
    return block;
}

static inline bool is_early(const void *block) {
    return (uintptr_t)block - (uintptr_t)early < EARLY_BYTES;
}
