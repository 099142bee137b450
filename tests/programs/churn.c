/* Allocates and frees at random, leaks some, and has mtrace log it if MALLOC_TRACE is set.
   Usage: churn ROUNDS [twice] */
#include <mcheck.h>
#include <stdlib.h>

#define SLOTS 1000

static void *make_node(void) { return malloc(40); }

int main(int argc, char **argv) {
    static void *slots[SLOTS];
    unsigned state = 1;
    mtrace();
    for (long round = atol(argv[1]); round > 0; round--) {
        state = state * 1664525 + 1013904223;
        void **slot = &slots[(state >> 8) % SLOTS];
        size_t size = 1 + (state >> 20) % 200;
        if (state >> 29 == 0) {
            *slot = realloc(*slot, size);
            continue;
        }
        free(*slot);
        *slot = state >> 29 == 1 ? calloc(3, size) : make_node();
    }
    for (int index = 10; index < SLOTS; index++) free(slots[index]);
    if (argc > 2) free(slots[SLOTS - 1]);
    return 0;
}
