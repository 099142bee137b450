/* The end of the program: an exit, or a crash that it has no handler of its own for. */

static void record_exit(int status) {
    locate_caller(FRAME);
    begin_session(false);
    sweep_everything();
    unlock();
    record_event(EVENT_EXIT, (uint64_t)status & 0xff);
}

static void on_crash(int signal, siginfo_t *details, void *interrupted) {
    const greg_t *registers = ((ucontext_t *)interrupted)->uc_mcontext.gregs;
    uintptr_t address = details->si_code > 0 ? (uintptr_t)details->si_addr : 0;
    if (enter()) {
        struct walk walk = {(uintptr_t)registers[REG_RIP], (uintptr_t *)registers[REG_RBP],
                            (uintptr_t *)registers[REG_RSP]};
        /* After a call through a bad pointer, only the return address says where. */
        if (walk.code == address && signal == SIGSEGV)
            walk.code = *walk.stack_pointer++ - 1;
        take_stack_from(&here, walk);
        lock();
        /* It may be this store that has crashed. */
        if (address >= unsettled.start && address < unsettled.end)
            unsettled.end = doubtful.end = 0;
        unlock();
        begin_session(false);
        begin_operation();
        bool is_address_known = details->si_code != SI_KERNEL;
        put_here(POOL_CRASH, address, (uint64_t)signal,
                 (innermost != NULL) << 1 | is_address_known);
        end_session();
    }
    raise(signal);
}

static void catch_crashes(void) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    const struct sigaction ours = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_RESETHAND};
    for (size_t index = 0; index < sizeof signals / sizeof *signals; index++) {
        struct sigaction old;
        if (sigaction(signals[index], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(signals[index], &ours, NULL);
    }
}
