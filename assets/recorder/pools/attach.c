/* A file that `poolscope cc` has built is starting. poolscope reads its debug information, and
 * answers with a plan, which it leaves beside the rings. */

static const struct plan_header *await_plan(uintptr_t module) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/plan-%d", spool, (int)self->pid);
    lock();
    settle();
    if (has_room()) {
        put_byte(POOL_WANT_PLAN);
        put_number(module);
        publish();
    }
    unlock();
    int file;
    while ((file = (int)syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC)) < 0) {
        if (errno != ENOENT || is_abandoned())
            return NULL;
        nap();
    }
    long plan = syscall(SYS_mmap, NULL, lseek(file, 0, SEEK_END), PROT_READ, MAP_PRIVATE, file, 0);
    syscall(SYS_close, file);
    unlink(path);
    return plan == -1 ? NULL : (const struct plan_header *)plan;
}

static void follow_plan(const struct plan_header *plan) {
    static bool has_begun;
    if (!has_begun) {
        pthread_atfork(before_fork, after_fork, after_fork);
        catch_crashes();
        /* These are used under the lock, where a search could wait for the loader for ever. */
        static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
        static void *(*volatile fill)(void *, int, size_t) = memset;
        static int (*volatile differ)(const void *, const void *, size_t) = memcmp;
        differ(copy(spool, spool + 1, 0), fill(spool, 0, 0), 0);
    }
    has_begun = true;
    lock();
    const struct function *planned = adopt_plan(plan);
    for (uint64_t index = 0; index < plan->functions && function_count < MOST_FUNCTIONS; index++) {
        functions[function_count] = &planned[index];
        patch(planned[index].patch, function_count++);
    }
    unlock();
}

EXPORTED const struct watcher *ATTACH(const void *address) {
    static const struct watcher hooks = {on_load_hook, on_store_hook, on_function_entry,
                                         on_function_exit, on_annotation};
    if (!enter())
        return NULL;
    int saved_errno = errno;
    uintptr_t module;
    const char *name;
    const struct plan_header *plan = NULL;
    if (find_module((uintptr_t)address, &module, &name)) {
        announce_module((uintptr_t)address);
        plan = await_plan(module);
    }
    if (plan)
        follow_plan(plan);
    errno = saved_errno;
    leave();
    return plan ? &hooks : NULL;
}
