/* The events of a call. A free is put before it is made and an allocation after, so that in the
 * ring's one order no address is ever handed out twice. */

/* With the lock held. `old` is null unless it is a realloc. */
static inline void put_request(const struct stack *stack, void *old, void *new, size_t size) {
    if (!begin_entry())
        return;
    uint32_t number = number_of(stack);
    put_byte(old ? EVENT_REALLOC : EVENT_ALLOC);
    if (old)
        put_address(old);
    put_address(new);
    put_number(size);
    put_number(number);
    publish();
}

static inline void record_alloc(uintptr_t *frame, void *block, size_t size) {
    int saved_errno = errno;
    struct stack stack;
    take_stack(&stack, frame);
    lock();
    put_request(&stack, NULL, block, size);
    unlock();
    allocations++;
    errno = saved_errno;
}

static inline void record_free(void *block) {
    int saved_errno = errno;
    lock();
    if (begin_entry()) {
        put_byte(EVENT_FREE);
        put_address(block);
        publish();
    }
    unlock();
    errno = saved_errno;
}

static inline void give_back(uintptr_t *frame, void *block) {
    (void)frame;
    next.free(block);
}

/* It both frees and allocates, so no other thread may record until it has. */
static inline void *record_realloc(uintptr_t *frame, void *old, size_t size) {
    int saved_errno = errno;
    struct stack stack;
    take_stack(&stack, frame);
    lock();
    errno = saved_errno;
    void *new = next.realloc(old, size);
    saved_errno = errno;
    put_request(&stack, old, new, size);
    unlock();
    errno = saved_errno;
    return new;
}

static void record_exit(int status) {
    record_event(EVENT_EXIT, (uint64_t)status & 0xff);
}
