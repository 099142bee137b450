/* The two pipes to poolscope. Numbers go as LEB128.
 *
 * A reply is sent in frames: a length, a checksum and the bytes. The checksum is taken as each byte
 * is put, so poolscope notices if anything changes the buffer or writes to the pipe. */

#define FRAME_HEADER 8
#define FRAME_BYTES (32 * 1024)
#define LAST_FRAME ((uint32_t)1 << 31)
#define FNV_PRIME 16777619u
/* Above the descriptors that a program would use by mistake. */
#define FIRST_PRIVATE_FD 200
#define LOOKS_BEFORE_SLEEP 100

OURS int request_fd, reply_fd;
OURS unsigned char inbox[16 * 1024], outbox[FRAME_HEADER + FRAME_BYTES];
OURS size_t inbox_start, inbox_end, outbox_len;
OURS uint32_t checksum;

/* Takes over the pipes, and leaves the allocator no input and one stream for all its output. */
static void open_wire(void) {
    request_fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, FIRST_PRIVATE_FD);
    reply_fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, FIRST_PRIVATE_FD);
    int nothing = open("/dev/null", O_RDONLY);
    dup2(nothing, STDIN_FILENO);
    close(nothing);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);
}

/* In a replay the next request is microseconds away, and to sleep and be woken takes far longer. */
static void linger(void) {
    struct pollfd requests = {.fd = request_fd, .events = POLLIN};
    for (int look = 0; look < LOOKS_BEFORE_SLEEP && poll(&requests, 1, 0) == 0; look++)
        sched_yield();
}

static unsigned char get_byte(void) {
    while (inbox_start == inbox_end) {
        linger();
        ssize_t count = read(request_fd, inbox, sizeof inbox);
        if (count == 0 || (count < 0 && errno != EINTR))
            _exit(0);
        inbox_start = 0;
        inbox_end = count < 0 ? 0 : (size_t)count;
    }
    return inbox[inbox_start++];
}

static uint64_t get_number(void) {
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        unsigned char byte = get_byte();
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
}

static void send_frame(uint32_t flags) {
    uint32_t header[2] = {(uint32_t)outbox_len | flags, checksum};
    memcpy(outbox, header, FRAME_HEADER);
    int saved_errno = errno;
    for (size_t sent = 0; sent < FRAME_HEADER + outbox_len;) {
        ssize_t count = write(reply_fd, outbox + sent, FRAME_HEADER + outbox_len - sent);
        if (count < 0 && errno != EINTR)
            _exit(0);
        sent += count < 0 ? 0 : (size_t)count;
    }
    errno = saved_errno;
    outbox_len = 0;
}

static void put_byte(unsigned char byte) {
    if (outbox_len >= FRAME_BYTES)
        send_frame(0);
    outbox[FRAME_HEADER + outbox_len++] = byte;
    checksum = (checksum ^ byte) * FNV_PRIME;
}

static void put_number(uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        put_byte((unsigned char)(number | 0x80));
    put_byte((unsigned char)number);
}

/* Puts the distance from the last such number, which is mostly small, with its sign lowest. */
static void put_near(uintptr_t number, uint64_t *last) {
    uint64_t distance = (uint64_t)number - *last;
    put_number(distance >> 63 ? ~(distance << 1) : distance << 1);
    *last = number;
}

/* Gives up before the allocator has run. poolscope shows the output as the reason. */
static _Noreturn void fail(const char *what) {
    fprintf(stderr, "poolscope: %s: %s\n", what, strerror(errno));
    _exit(1);
}
