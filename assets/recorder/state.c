/* All that belongs to one process. A fork's child finds it zeroed, its lock too, and starts anew.
 */

#define RULE_BITS 16
#define STACK_BITS 18
#define MOST_MODULES 1024
#define SPINS_BEFORE_SLEEP 200
#define NAP_NANOSECONDS 50000

enum status { UNSTARTED, RECORDING, STOPPED };

/* src/capture/own/ring.rs has the other end. Both counts only grow. */
#define RING_BYTES ((uint64_t)1 << 23)
struct ring {
    _Atomic uint64_t written;
    _Alignas(64) _Atomic uint64_t taken;
    _Atomic uint64_t is_closed;
    _Alignas(4096) unsigned char bytes[RING_BYTES];
};

struct known_stack {
    uint64_t hash;
    uint32_t number;
};

struct process {
    atomic_flag lock;
    _Atomic enum status status;
    pid_t pid;
    struct ring *ring;
    /* Where the next byte goes, and how far it may go without asking again. */
    uint64_t end, room_end;
    uintptr_t last_address;
    unsigned last_thread;
    uint64_t last_millisecond;
    /* For the watcher: whether this ring has been told of the pools that there are. */
    bool has_pools;

    uint32_t stack_count, stacks_held;
    size_t module_count;
    uintptr_t modules[MOST_MODULES];
    struct known_stack stacks[1 << STACK_BITS];
    /* The one part that is used without the lock. */
    _Atomic uint64_t rules[1 << RULE_BITS];
};

static struct process *self;
/* Set while a thread is in here, so that what the recorder causes is not recorded. */
PER_THREAD bool is_busy;

extern char __libc_single_threaded __attribute__((weak));

/* By system call, since the C library's sleep is a point at which a thread can be cancelled. */
static void nap(void) {
    syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
}

static inline void lock(void) {
    /* Only this thread could start another, so nothing can be racing for it. */
    if (&__libc_single_threaded && __libc_single_threaded)
        return;
    for (unsigned spins = 0; atomic_flag_test_and_set_explicit(&self->lock, memory_order_acquire);)
        if (++spins > SPINS_BEFORE_SLEEP)
            nap();
}

static inline void unlock(void) {
    atomic_flag_clear_explicit(&self->lock, memory_order_release);
}

static void wipe_process(void) {
    madvise(self, sizeof *self, MADV_DONTNEED);
}

static void make_process(void) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *start = mmap(NULL, sizeof *self, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (start == MAP_FAILED)
        return;
    self = start;
    /* The kernel's way covers a fork that bypasses the C library too. */
    if (madvise(self, sizeof *self, MADV_WIPEONFORK) != 0)
        pthread_atfork(NULL, NULL, wipe_process);
}
