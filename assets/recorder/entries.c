/* Entering the recorder, and beginning an entry of the ring. */

/* Every function that the program calls has a frame, where its stack is picked up. */
#define FRAME ((uintptr_t *)__builtin_frame_address(0))

PER_THREAD unsigned thread_number;
/* How many allocations this thread has recorded. */
PER_THREAD unsigned long allocations;

/* Whether this call is to be recorded. If so, `leave` must follow. */
static inline bool enter(void) {
    if (is_busy)
        return false;
    is_busy = true;
    if (!self || self->status == UNSTARTED) {
        int saved_errno = errno;
        if (!self && read_environment())
            make_process();
        if (self) {
            lock();
            if (self->status == UNSTARTED)
                start_recording();
            unlock();
        }
        errno = saved_errno;
    }
    is_busy = self && self->status == RECORDING;
    return is_busy;
}

static inline void leave(void) {
    is_busy = false;
}

/* With the lock held: says which thread makes the next call and when, if those have changed. */
static inline bool begin_entry(void) {
    static unsigned threads;
    if (!has_room())
        return false;
    if (thread_number == 0)
        thread_number = ++threads;
    if (thread_number != self->last_thread) {
        put_byte(EVENT_THREAD);
        put_number(self->last_thread = thread_number);
    }
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    uint64_t millisecond = (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
    if (millisecond != self->last_millisecond) {
        put_byte(EVENT_TIME);
        put_number(self->last_millisecond = millisecond);
    }
    return true;
}

static void record_event(enum event event, uint64_t number) {
    lock();
    if (begin_entry()) {
        put_byte(event);
        put_number(number);
        publish();
    }
    unlock();
}
