/* --delay-frees. A free that is held back is made within a later call on the same pool, so that
 * whatever lock guards that pool is held. */

/* The threads that are waiting inside an allocation. While there is one, no free is held back. */
static _Atomic unsigned waiters;

/* The lock is held. */
static void hold_back(struct object *object, const struct function *function,
                      const struct registers *registers) {
    mark_ended(object);
    object->standing = HELD_BACK;
    object->held = take_node(sizeof *object->held);
    object->held->function = function;
    memcpy(object->held->arguments, registers->integers, sizeof object->held->arguments);
    unlink_object(object);
    append_object(&object->pool->held_back, object);
    object->pool->held_back_count++;
}

/* Makes a pool's oldest frees until only `kept` wait, and says whether there were any. */
static bool make_held_frees(uintptr_t pool_name, uint64_t kept) {
    static const uint64_t no_stack[16];
    for (bool has_made = false; delayed_frees > 0 && enter(); has_made = true) {
        lock();
        struct pool *pool = pool_named(pool_name);
        struct call call = {.outer = innermost, .is_named = true, .pool = pool_name};
        struct registers registers = {.on_stack = no_stack};
        if (pool->held_back_count > (waiters ? 0 : kept)) {
            struct object *oldest = object_of(pool->held_back.newer);
            call.function = oldest->held->function;
            memcpy(registers.integers, oldest->held->arguments, sizeof registers.integers);
            drop_object(oldest);
        }
        unlock();
        leave();
        if (!call.function)
            return has_made;
        run_call(&call, &registers, &registers);
    }
    return false;
}

/* The allocation that this thread would wait in, if frees are being held back. */
static struct call *waiting_call(void) {
    for (struct call *call = innermost; call && delayed_frees > 0; call = call->outer)
        if (call->function->role == ROLE_ALLOC)
            return call;
    return NULL;
}

static bool has_held_frees(uintptr_t pool_name) {
    if (!enter())
        return false;
    lock();
    bool has_any = pool_named(pool_name)->held_back_count > 0;
    unlock();
    leave();
    return has_any;
}

/* A pool that waits for a unit would wait for ever. It gets them, and wakes as if by chance. */
#define WAIT(name, parameters, ...)                                                                \
    EXPORTED int name parameters {                                                                 \
        struct call *call = waiting_call();                                                        \
        if (!call)                                                                                 \
            return NEXT(name)(__VA_ARGS__);                                                        \
        int result = 0;                                                                            \
        waiters++;                                                                                 \
        if (has_held_frees(call->pool)) {                                                          \
            pthread_mutex_unlock(mutex);                                                           \
            make_held_frees(call->pool, 0);                                                        \
            pthread_mutex_lock(mutex);                                                             \
        } else {                                                                                   \
            result = NEXT(name)(__VA_ARGS__);                                                      \
        }                                                                                          \
        waiters--;                                                                                 \
        return result;                                                                             \
    }

WAIT(pthread_cond_wait, (pthread_cond_t * event, pthread_mutex_t *mutex), event, mutex)
WAIT(pthread_cond_timedwait,
     (pthread_cond_t * event, pthread_mutex_t *mutex, const struct timespec *end), event, mutex,
     end)

EXPORTED int sem_wait(sem_t *units) {
    struct call *call = waiting_call();
    if (!call)
        return NEXT(sem_wait)(units);
    if (sem_trywait(units) == 0)
        return 0;
    waiters++;
    make_held_frees(call->pool, 0);
    int result = NEXT(sem_wait)(units);
    waiters--;
    return result;
}
