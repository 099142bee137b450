/* Programs whose calls are known. Usage: known MODE */
#define _GNU_SOURCE
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KEPT = 200, THREADS = 4, ROUNDS = 200000, MAILBOXES = 16 };
void *kept[KEPT];
static void *mailboxes[MAILBOXES];

static void keep(int count, size_t size) {
    for (int index = 0; index < count; index++)
        kept[index] = malloc(size);
}

/* The frame of a function with an array of variable length is found by its frame pointer. */
__attribute__((noinline)) static void *inner(int size) {
    volatile char padding[size];
    padding[0] = 0;
    return (char *)malloc((size_t)size) + padding[0];
}

__attribute__((noinline)) static void outer(int size) {
    kept[0] = inner(size);
    kept[1] = NULL;
}

static void family(void) {
    volatile size_t too_much = (size_t)-1 / 2;
    kept[0] = malloc(24);
    kept[1] = calloc(3, 8);
    kept[0] = realloc(kept[0], 1000);
    kept[2] = realloc(kept[2], 5);
    kept[3] = posix_memalign(&kept[4], 64, 100) ? NULL : aligned_alloc(32, 64);
    kept[5] = memalign(16, 7);
    kept[1] = reallocarray(kept[1], 10, 10);
    kept[6] = malloc(too_much);
    kept[7] = valloc(9);
    kept[2] = realloc(kept[2], 0);
    free(kept[6]);
    free(kept[0]);
    free(kept[4]);
}

/* Each frees what another thread has allocated. */
static void *swap_objects(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        void *mine = realloc(malloc(16), 3000);
        free(__atomic_exchange_n(&mailboxes[round % MAILBOXES], mine, __ATOMIC_ACQ_REL));
    }
    return unused;
}

static void threads(void) {
    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++)
        pthread_create(&threads[index], NULL, swap_objects, NULL);
    /* A child must not wait for a lock that some thread held at the fork. */
    for (int index = 0; index < 20; index++) {
        if (fork() == 0) {
            keep(1, 1);
            _exit(0);
        }
        wait(NULL);
    }
    for (int index = 0; index < THREADS; index++)
        pthread_join(threads[index], NULL);
}

static void forks(char *program) {
    keep(3, 10);
    if (fork() == 0) {
        keep(5, 20);
        _exit(0);
    }
    wait(NULL);
    if (fork() == 0)
        execl(program, program, "keep", (char *)NULL);
    wait(NULL);
}

int main(int argc, char **argv) {
    const char *mode = argc > 1 ? argv[1] : "";
    if (strcmp(mode, "family") == 0)
        family();
    else if (strcmp(mode, "stack") == 0)
        outer(argc * 100);
    else if (strcmp(mode, "threads") == 0)
        threads();
    else if (strcmp(mode, "forks") == 0)
        forks(argv[0]);
    else if (argc > 1)
        keep(KEPT, 8);

    if (strcmp(mode, "_exit") == 0)
        _exit(3);
    if (strcmp(mode, "raise") == 0)
        raise(atoi(argv[2]));
    /* It says that it is ready, and allocates again at each byte of its input. */
    char byte = '!';
    if (strcmp(mode, "wait") == 0 && write(STDOUT_FILENO, &byte, 1) == 1)
        while (read(STDIN_FILENO, &byte, 1) == 1)
            keep(KEPT, 8);
    return 0;
}
