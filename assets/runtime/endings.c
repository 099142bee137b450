/* The ways in which a call can fail to return. Each ends the process, with the tape kept. */

#define TICK_MS 4
/* So many stray stores in one call are a runaway, which would only fill the machine's memory. */
#define MOST_STRAY_STORES 4096
/* A fault this near the stack pointer is the stack running out. */
#define STACK_REACH (64 * PAGE)

OURS uint64_t most_ticks;
OURS volatile uint64_t ticks_in_call;
OURS volatile sig_atomic_t is_in_call;

static void tape_omissions(void) {
    if (omitted_loads || omitted_stores)
        tape_numbers(EVENT_OMITTED, 0, omitted_loads, omitted_stores);
    omitted_loads = omitted_stores = 0;
}

/* A checker's loads stay off the tape, but its last may be where a bad address came from. The calls
 * that were open then are not known. */
static void tape_checkers_last_load(void) {
    size_t open = depth;
    depth = valid_depth = omitted_loads = 0;
    if (checkers_load.len)
        tape_range(EVENT_LOAD, checkers_load.code, checkers_load.start, checkers_load.len);
    depth = open;
}

/* `code` is the instruction to blame, and `detail` an address, a signal or a status. */
static _Noreturn void die(enum death death, uintptr_t code, uint64_t detail) {
    is_in_call = false;
    enum change reason = omitted_stores ? CHANGE_OMITTED : CHANGE_UNSEEN;
    settle();
    if (is_in_checker)
        tape_checkers_last_load();
    tape_omissions();
    sweep_everything(reason);
    /* A reader forgets the open calls at an omission, so they are told again. */
    valid_depth = 0;
    begin_event(EVENT_DEATH, code);
    put_near(latest_code, &last_taped_code);
    put_number(death);
    put_number(detail);
    end_reply();
    _exit(0);
}

/* A store outside every area could hit the runtime itself, so it never happens. */
static void check_stray_store(uintptr_t code, uintptr_t start, size_t len) {
    if (!area_holding(start, len) || ++stray_stores_in_call > MOST_STRAY_STORES) {
        unsigned char is_present;
        bool is_mapped = mincore((void *)(start & ~(PAGE - 1)), 1, &is_present) == 0;
        die(is_mapped ? DEATH_WILD_WRITE : DEATH_BAD_WRITE, code, start);
    }
}

static inline void note_store(uintptr_t code, uintptr_t start, size_t len) {
    settle();
    latest_code = code;
    if (is_on_stack(start) || len == 0)
        return;
    if (!is_held(start, len)) {
        if (!is_allowed(start, len)) {
            check_stray_store(code, start, len);
            await(STRAY, code, start, len, ACCESS_WRITE);
        }
    } else if (store_credit == 0) {
        omitted_stores++;
    } else {
        store_credit--;
        await(STORE, code, start, len, ACCESS_WRITE);
    }
}

static uintptr_t instruction_of(void *context) {
    mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
#if defined(__x86_64__)
    return (uintptr_t)machine->gregs[REG_RIP];
#elif defined(__i386__)
    return (uintptr_t)machine->gregs[REG_EIP];
#elif defined(__aarch64__)
    return (uintptr_t)machine->pc;
#else
    return (void)machine, latest_code;
#endif
}

static void on_fatal_signal(int signal, siginfo_t *info, void *context) {
    uintptr_t code = instruction_of(context), address = (uintptr_t)info->si_addr;
    bool is_bad_access = signal == SIGSEGV || signal == SIGBUS;
    uintptr_t stack_end = stack_top - STACK_LIMIT;
    if (is_taping)
        _exit(0);
    if (is_bad_access && address > stack_end - STACK_REACH && address < stack_end + STACK_REACH)
        die(DEATH_STACK_OVERFLOW, code, 0);
    /* The hook knows the address even where the processor does not say it. */
    if (is_bad_access && waiting == STRAY && awaited.kind == ACCESS_READ) {
        waiting = NOTHING;
        die(DEATH_BAD_READ, awaited.code, awaited.start);
    }
    die(signal == SIGABRT ? DEATH_ABORT : DEATH_SIGNAL, code, (uint64_t)signal);
}

/* The processor's time is counted here. poolscope sends SIGALRM if a call only waits. */
static void on_timer(int signal, siginfo_t *info, void *context) {
    (void)info;
    if (!is_in_call)
        return;
    if (signal == SIGPROF && ++ticks_in_call == (most_ticks + 1) / 2) {
        loop_depth = depth;
        loop_code = UINTPTR_MAX;
    }
    if ((signal == SIGPROF && ticks_in_call < most_ticks) || is_taping)
        return;
    /* The access that is waiting may not have happened yet. The sweep finds it if it has. */
    waiting = NOTHING;
    if (signal != SIGPROF)
        die(DEATH_BLOCKED, instruction_of(context), 0);
    if (loop_code == UINTPTR_MAX)
        die(DEATH_ENDLESS, instruction_of(context), 0);
    /* The loop is to blame, and not whichever of its helpers was running. */
    depth = loop_depth;
    valid_depth = 0;
    die(DEATH_ENDLESS, loop_code, 0);
}

static void handle(int signal, void (*handler)(int, siginfo_t *, void *)) {
    struct sigaction action = {.sa_sigaction = handler};
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
    sigfillset(&action.sa_mask);
    sigaction(signal, &action, NULL);
}

static void watch_for_endings(uint64_t milliseconds) {
    stack_t spare_stack = {.ss_sp = map_anywhere(MIB), .ss_size = MIB};
    sigaltstack(&spare_stack, NULL);
    const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS, SIGINT};
    for (size_t index = 0; index < sizeof fatal / sizeof *fatal; index++)
        handle(fatal[index], on_fatal_signal);
    handle(SIGPROF, on_timer);
    handle(SIGALRM, on_timer);
    most_ticks = milliseconds / TICK_MS + 1;
    struct timeval tick = {.tv_usec = TICK_MS * 1000};
    setitimer(ITIMER_PROF, &(struct itimerval){tick, tick}, NULL);
}

/* The allocator's calls to the functions of these names come here instead. */

_Noreturn void poolscope_rt_exit(int status) {
    die(DEATH_EXIT, CALLER, (uint64_t)(status & 0xff));
}

_Noreturn void poolscope_rt_abort(void) {
    die(DEATH_ABORT, CALLER, 0);
}

_Noreturn void poolscope_rt_assert_fail(const char *claim, const char *file, unsigned line,
                                        const char *function) {
    fprintf(stderr, "%s:%u: %s: Assertion `%s' failed.\n", file, line, function, claim);
    die(DEATH_ASSERT, CALLER, 0);
}

/* There is one tape, so there is one process with one thread. */

int poolscope_rt_fork(void) {
    errno = EAGAIN;
    return -1;
}

int poolscope_rt_pthread_create(void) {
    return EAGAIN;
}
