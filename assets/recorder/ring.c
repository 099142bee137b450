/* Writing to the ring. The lock is held throughout. Numbers go as LEB128. */

/* src/tape/calls.rs has the same, with their fields. */
enum event {
    EVENT_ALLOC = 1,
    EVENT_FREE,
    EVENT_REALLOC,
    EVENT_THREAD,
    EVENT_TIME,
    EVENT_EXIT,
    EVENT_BYPASSED,
    EVENT_PROGRAM,
    EVENT_MODULE,
    EVENT_STACK,
};

/* More than any call's events take, with its stack; or than a path does. */
#define LONGEST_ENTRY (PATH_MAX + 512)
#define MOST_RINGS_PER_PID 1000

/* Copied at the start, since a program may clear its environment before it forks. */
static char spool[PATH_MAX - 32];
static pid_t reader;

static bool read_environment(void) {
    const char *folder = getenv("POOLSCOPE_SPOOL"), *pid = getenv("POOLSCOPE_READER");
    if (!reader && folder && pid && strlen(folder) < sizeof spool) {
        strcpy(spool, folder);
        reader = (pid_t)strtol(pid, NULL, 10);
    }
    return reader != 0;
}

/* After an exec, the same process makes another. */
static struct ring *make_ring(void) {
    for (int number = 0; number < MOST_RINGS_PER_PID; number++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%d-%d", spool, (int)self->pid, number);
        int file =
            (int)syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (file < 0 && errno == EEXIST)
            continue;
        if (file < 0)
            return NULL;
        void *ring = MAP_FAILED;
        if (ftruncate(file, sizeof(struct ring)) == 0)
            ring = mmap(NULL, sizeof(struct ring), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        syscall(SYS_close, file);
        return ring == MAP_FAILED ? NULL : ring;
    }
    return NULL;
}

/* Whether poolscope has stopped reading, and never will again. */
static bool is_abandoned(void) {
    return atomic_load(&self->ring->is_closed) || (kill(reader, 0) != 0 && errno == ESRCH);
}

/* Waits until an entry fits. False if none ever will. */
static inline bool has_room(void) {
    while (self->status == RECORDING && self->end + LONGEST_ENTRY > self->room_end) {
        self->room_end = atomic_load(&self->ring->taken) + RING_BYTES;
        if (self->end + LONGEST_ENTRY <= self->room_end)
            break;
        if (is_abandoned())
            self->status = STOPPED;
        nap();
    }
    return self->status == RECORDING;
}

static inline void put_byte(unsigned char byte) {
    self->ring->bytes[self->end++ % RING_BYTES] = byte;
}

static inline void put_number(uint64_t number) {
    /* A store of a byte might change anything, so these would be read again after each. */
    unsigned char *bytes = self->ring->bytes;
    uint64_t end = self->end;
    for (; number >= 0x80; number >>= 7)
        bytes[end++ % RING_BYTES] = (unsigned char)(number | 0x80);
    bytes[end++ % RING_BYTES] = (unsigned char)number;
    self->end = end;
}

/* Puts the distance from the last address, which is mostly small, with its sign lowest. */
static inline void put_address(const void *address) {
    uint64_t distance = (uint64_t)(uintptr_t)address - self->last_address;
    put_number(distance >> 63 ? ~(distance << 1) : distance << 1);
    self->last_address = (uintptr_t)address;
}

static inline void put_bytes(const void *from, size_t len) {
    unsigned char *bytes = self->ring->bytes;
    uint64_t end = self->end;
    for (size_t index = 0; index < len; index++)
        bytes[(end + index) % RING_BYTES] = ((const unsigned char *)from)[index];
    self->end = end + len;
}

static void put_text(const char *text) {
    size_t len = strnlen(text, PATH_MAX);
    put_number(len);
    put_bytes(text, len);
}

/* poolscope sees only whole entries. */
static inline void publish(void) {
    atomic_store_explicit(&self->ring->written, self->end, memory_order_release);
}

static void program_path(char path[PATH_MAX]) {
    ssize_t len = readlink("/proc/self/exe", path, PATH_MAX - 1);
    path[len < 0 ? 0 : len] = 0;
}

static void start_recording(void) {
    self->pid = getpid();
    self->ring = make_ring();
    self->status = self->ring ? RECORDING : STOPPED;
    if (has_room()) {
        char path[PATH_MAX];
        program_path(path);
        put_byte(EVENT_PROGRAM);
        put_text(path);
        publish();
    }
}
