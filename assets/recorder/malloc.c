/* The malloc family. Each passes the call on, and tells the library that it is part of. */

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
    give_back(FRAME, block);
}

static inline void *reallocate(uintptr_t *frame, void *old, size_t size) {
    if (is_early(old) || !has_next()) {
        void *new = malloc(size);
        size_t left = old ? (size_t)(early + EARLY_BYTES - (char *)old) : 0;
        return new &&old ? memcpy(new, old, size < left ? size : left) : new;
    }
    if (!enter())
        return next.realloc(old, size);
    void *new = record_realloc(frame, old, size);
    leave();
    return new;
}

EXPORTED void *realloc(void *old, size_t size) {
    return reallocate(FRAME, old, size);
}

EXPORTED void *reallocarray(void *old, size_t count, size_t each) {
    size_t size;
    return reallocate(FRAME, old, __builtin_mul_overflow(count, each, &size) ? SIZE_MAX : size);
}
