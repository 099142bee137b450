/* A bump allocator. It is correct, but never uses a freed block again. See README.md. */
#include <stddef.h>
#include <string.h>

#include "memlib.h" /* poolscope supplies this: mem_sbrk, mem_heap_lo and mem_heap_hi */

#define ALIGNMENT 16
#define HEADER sizeof(size_t)
#define IN_USE ((size_t)1)
#define LARGEST_REQUEST ((size_t)1 << 30)

/* A block is a header and then the object. The header holds the size of both, and IN_USE. */
static size_t *header_of(void *object) {
    return (size_t *)((char *)object - HEADER);
}

static size_t block_size(void *object) {
    return *header_of(object) & ~IN_USE;
}

static size_t round_up(size_t bytes) {
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

/* The heap starts aligned. With this padding, so does what follows each header. */
int mm_init(void) {
    return mem_sbrk(ALIGNMENT - HEADER) == (void *)-1 ? -1 : 0;
}

void *mm_malloc(size_t bytes) {
    if (bytes == 0 || bytes > LARGEST_REQUEST)
        return NULL;
    size_t size = round_up(HEADER + bytes);
    char *block = mem_sbrk(size);
    if (block == (void *)-1)
        return NULL;
    void *object = block + HEADER;
    *header_of(object) = size | IN_USE;
    return object;
}

void mm_free(void *object) {
    if (object != NULL)
        *header_of(object) = block_size(object);
}

void *mm_realloc(void *old, size_t bytes) {
    if (old == NULL)
        return mm_malloc(bytes);
    if (bytes == 0) {
        mm_free(old);
        return NULL;
    }
    void *object = mm_malloc(bytes);
    if (object == NULL)
        return NULL;
    size_t had = block_size(old) - HEADER;
    memcpy(object, old, had < bytes ? had : bytes);
    mm_free(old);
    return object;
}
