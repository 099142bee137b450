/* A pool with a bug, and the two lines that let poolscope find it.
   cc own-pool.c -o own-pool && ./own-pool | poolscope run - */
#include <stdio.h>

enum { UNITS = 8, UNIT = 32 };
static char units[UNITS][UNIT];
static int used;

static void *pool_alloc(void) {
    void *p = units[used++];
    printf("alloc %p %d @%p\n", p, UNIT, p);
    return p;
}

static void pool_free(void *p) {
    printf("free %p\n", p);
    used--; /* The bug: this is right only if p was the newest unit. */
}

int main(void) {
    void *first = pool_alloc();
    pool_free(pool_alloc());
    pool_alloc();
    pool_free(first);
    pool_alloc();
    return 0;
}
