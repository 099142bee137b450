/* The malloc family. Each calls whatever the program would have called. */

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

/* Records a call for which `enter` was true. An operator may have rounded its size up. */
static inline void *granted(uintptr_t *frame, void *block, size_t size) {
    record_alloc(frame, block, outer.has_size ? outer.size : size);
    outer.has_size = false;
    leave();
    return block;
}

#define ALLOCATE(size, call)                                                                       \
    if (!has_next())                                                                               \
        return early_alloc(size);                                                                  \
    return enter() ? granted(FRAME, call, size) : call

EXPORTED void *malloc(size_t size) {
    ALLOCATE(size, next.malloc(size));
}

EXPORTED void *calloc(size_t count, size_t each) {
    ALLOCATE(count * each, next.calloc(count, each));
}

EXPORTED void *aligned_alloc(size_t align, size_t size) {
    ALLOCATE(size, next.aligned_alloc(align, size));
}

EXPORTED void *memalign(size_t align, size_t size) {
    ALLOCATE(size, next.memalign(align, size));
}

EXPORTED void *valloc(size_t size) {
    ALLOCATE(size, next.valloc(size));
}

EXPORTED void *pvalloc(size_t size) {
    ALLOCATE(size, next.pvalloc(size));
}

EXPORTED int posix_memalign(void **block, size_t align, size_t size) {
    if (!has_next())
        return ENOMEM;
    if (!enter())
        return next.posix_memalign(block, align, size);
    int error = next.posix_memalign(block, align, size);
    granted(FRAME, error ? NULL : *block, size);
    return error;
}

EXPORTED void free(void *block) {
    if (!block || is_early(block) || !has_next())
        return;
    if (block != outer.freed && enter()) {
        record_free(block);
        leave();
    }
    outer.freed = NULL;
    next.free(block);
}

/* It both frees and allocates, so no other thread may record until it has. */
static inline void *reallocate(uintptr_t *frame, void *old, size_t size) {
    if (is_early(old) || !has_next()) {
        void *new = malloc(size);
        size_t left = old ? (size_t)(early + EARLY_BYTES - (char *)old) : 0;
        return new &&old ? memcpy(new, old, size < left ? size : left) : new;
    }
    if (!enter())
        return next.realloc(old, size);
    int saved_errno = errno;
    struct stack stack;
    take_stack(&stack, frame);
    lock();
    errno = saved_errno;
    void *new = next.realloc(old, size);
    saved_errno = errno;
    put_request(&stack, old, new, size);
    unlock();
    leave();
    errno = saved_errno;
    return new;
}

EXPORTED void *realloc(void *old, size_t size) {
    return reallocate(FRAME, old, size);
}

EXPORTED void *reallocarray(void *old, size_t count, size_t each) {
    size_t size;
    return reallocate(FRAME, old, __builtin_mul_overflow(count, each, &size) ? SIZE_MAX : size);
}
