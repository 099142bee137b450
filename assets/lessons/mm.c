/* A first allocator: boundary tags and one free list. It has a bug, which the lesson finds. */
#include <stddef.h>
#include "memlib.h"

typedef struct block {
    size_t size; /* with both tags; the lowest bit says "in use" */
    struct block *next;
} block;

#define TAG sizeof(size_t)
#define SMALLEST 32
#define HEAP 288

static block *free_list;

static block *after(block *b) {
    return (block *)((char *)b + (b->size & ~1UL));
}

static void set_tags(block *b, size_t size, int in_use) {
    b->size = size | in_use;
    *(size_t *)((char *)b + size - TAG) = size | in_use;
}

static void push(block *b) {
    b->next = free_list;
    free_list = b;
}

static void take_off_list(block *b) {
    block **link = &free_list;
    while (*link != b)
        link = &(*link)->next;
    *link = b->next;
}

int mm_init(void) {
    size_t *heap = mem_sbrk(HEAP);
    heap[0] = heap[HEAP / TAG - 1] = 1; /* fences */
    free_list = NULL;
    set_tags((block *)(heap + 1), HEAP - 2 * TAG, 0);
    push((block *)(heap + 1));
    return 0;
}

void *mm_malloc(size_t bytes) {
    size_t need = (bytes + 15) / 16 * 16 + 2 * TAG;
    block *b = free_list;
    while (b && b->size < need)
        b = b->next;
    if (!b)
        return NULL;
    take_off_list(b);
    size_t spare = b->size - need;
    set_tags(b, spare < SMALLEST ? b->size : need, 1);
    if (spare >= SMALLEST) {
        set_tags(after(b), spare, 0);
        push(after(b));
    }
    return (char *)b + TAG;
}

void mm_free(void *object) {
    block *b = (block *)((char *)object - TAG);
    size_t size = b->size & ~1UL;
    block *right = after(b);
    if (!(right->size & 1))
        size += right->size;
    set_tags(b, size, 0);
    push(b);
}
