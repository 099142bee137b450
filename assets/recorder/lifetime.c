/* The start and the end of a process, and of its libraries. */

/* The C and C++ libraries give back their own buffers when asked, as they do for valgrind. */
extern void __libc_freeres(void) __attribute__((weak));
extern void _ZN9__gnu_cxx9__freeresEv(void) __attribute__((weak));

static bool is_only_thread(void) {
    const nlink_t folder_with_one_entry = 3;
    struct stat tasks;
    return stat("/proc/self/task", &tasks) == 0 && tasks.st_nlink == folder_with_one_entry;
}

/* It was registered before main began, so it runs after every destructor. */
static void on_last_exit(int status, void *unused) {
    (void)unused;
    if (!self || self->status != RECORDING || self->pid != getpid())
        return;
    if (is_only_thread()) {
        fflush(NULL);
        if (_ZN9__gnu_cxx9__freeresEv)
            _ZN9__gnu_cxx9__freeresEv();
        if (__libc_freeres)
            __libc_freeres();
    }
    if (enter()) {
        record_exit(status);
        leave();
    }
}

__attribute__((constructor)) static void on_load(void) {
    if (!has_next() || !enter())
        return;
    Dl_info ours, used;
    /* A program that takes malloc's address may have a stub of it, which is not defined there. */
    const ElfW(Sym) *symbol = NULL;
    if (dladdr(&next, &ours) &&
        dladdr1(dlsym(RTLD_DEFAULT, "malloc"), &used, (void **)&symbol, RTLD_DL_SYMENT) &&
        used.dli_fbase != ours.dli_fbase && symbol && symbol->st_shndx != SHN_UNDEF)
        record_event(EVENT_BYPASSED, 0);
    on_exit(on_last_exit, NULL);
    leave();
}

EXPORTED int dlclose(void *library) {
    bool was_busy = is_busy;
    is_busy = true;
    int (*next_dlclose)(void *) = (int (*)(void *))dlsym(RTLD_NEXT, "dlclose");
    is_busy = was_busy;
    int result = next_dlclose(library);
    if (enter()) {
        forget_code();
        leave();
    }
    return result;
}
