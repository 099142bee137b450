/* Sets the process up, and then answers one request after another. */

/* Each call earns the right to tape so many more loads and stores. The rest are only counted. */
#define LOADS_PER_CALL 64
#define STORES_PER_CALL 256
#define FIRST_STORE_CREDIT 200000
/* Sweeps and the allocator's checker read the whole heap, so they too run on credit: always in a
 * short session, and now and then in a long one. */
#define FIRST_SWEEP_CREDIT ((int64_t)256 << 20)
#define SWEEP_PER_CALL ((int64_t)8 << 10)
#define SWEEP_PER_SUSPECT_CALL ((int64_t)2 << 20)
#define FIRST_CHECK_CREDIT 4000000
#define CHECK_PER_CALL 200
/* What the C library may still take from the system, once the areas are reserved. */
#define SPARE_MEMORY (256 * MIB)

/* poolscope gives the allocator's functions these names. Spare arguments do no harm. */
#define OPTIONAL __attribute__((weak))
int poolscope_user_init(void *segment, size_t len) OPTIONAL;
void *poolscope_user_alloc(size_t size) OPTIONAL;
void poolscope_user_free(void *object, size_t size) OPTIONAL;
void *poolscope_user_realloc(void *object, size_t first, size_t second) OPTIONAL;
void poolscope_user_reset(void) OPTIONAL;
bool poolscope_user_check(int line) OPTIONAL;

OURS enum interface interface;
OURS bool has_checker, is_suspect;
OURS int64_t sweep_credit, check_credit;

static void limit(int resource, rlim_t most) {
    struct rlimit limits;
    getrlimit(resource, &limits);
    limits.rlim_cur = most < limits.rlim_max ? most : limits.rlim_max;
    setrlimit(resource, &limits);
}

static void limit_resources(void) {
    limit(RLIMIT_CORE, 0);
    limit(RLIMIT_STACK, STACK_LIMIT);
    unsigned long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    if (sizes && fscanf(sizes, "%lu", &pages) == 1)
        limit(RLIMIT_AS, (rlim_t)pages * (rlim_t)sysconf(_SC_PAGESIZE) + SPARE_MEMORY);
    if (sizes)
        fclose(sizes);
}

static void add_globals(void) {
    for (uint64_t count = get_number(); count > 0; count--) {
        uintptr_t start = (uintptr_t)get_number();
        size_t len = (size_t)get_number();
        add_region(start, len, ORIGIN_GLOBAL, map_anywhere(len));
        tape_range_with(EVENT_OBTAIN, 0, start, len, ORIGIN_GLOBAL);
    }
    sweep_everything(CHANGE_INITIAL);
}

static void begin_call(void) {
    load_credit += LOADS_PER_CALL;
    store_credit += STORES_PER_CALL;
    strays_in_call = stray_stores_in_call = 0;
    ticks_in_call = 0;
    entry_code = 0;
    is_in_call = true;
}

/* It runs before the allocator's own constructors, which belong to the first reply. */
__attribute__((constructor(101))) static void set_up(void) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    first_break = (uintptr_t)sbrk(0);
    open_wire();
    checksum = (uint32_t)get_number();
    interface = (enum interface)get_number();
    heap_base = (uintptr_t)get_number();
    reserve_areas(heap_base, (size_t)get_number());
    watch_for_endings(get_number());
    load_credit = get_number();
    has_checker = get_number();
    is_suspect = get_number();
    store_credit = FIRST_STORE_CREDIT;
    sweep_credit = FIRST_SWEEP_CREDIT;
    check_credit = FIRST_CHECK_CREDIT;
    find_allowed_memory();
    add_globals();
    limit_resources();
    begin_call();
}

static void sweep_if_affordable(bool must, enum change reason) {
    unswept_calls++;
    sweep_credit += is_suspect ? SWEEP_PER_SUSPECT_CALL : SWEEP_PER_CALL;
    if (!must && sweep_credit <= 0)
        return;
    sweep_credit -= (int64_t)sweep_everything(reason);
    if (sweep_has_found && reason == CHANGE_UNSEEN)
        is_suspect = true;
}

/* The checker's loads are no work of the allocator's, and stay off the tape. */
static void check_if_affordable(void) {
    check_credit += CHECK_PER_CALL;
    if (!has_checker || check_credit <= 0)
        return;
    uint64_t saved_credit = load_credit;
    begin_call();
    load_credit = 0;
    latest_load.len = checkers_load.len = 0;
    is_in_checker = true;
    bool is_whole = poolscope_user_check(0);
    settle();
    is_in_call = is_in_checker = false;
    check_credit -= (int64_t)omitted_loads;
    omitted_loads = 0;
    load_credit = saved_credit;
    uintptr_t code = latest_load.len ? latest_load.code : entry_code;
    tape_range_with(EVENT_CHECK, code, latest_load.start, latest_load.len, is_whole);
}

/* `kept` is how many bytes at `result` a realloc should have brought along. */
static void end_call(uintptr_t result, size_t kept) {
    settle();
    is_in_call = false;
    depth = valid_depth = 0;
    bool has_omitted_stores = omitted_stores > 0;
    tape_omissions();
    sweep_if_affordable(has_omitted_stores, has_omitted_stores ? CHANGE_OMITTED : CHANGE_UNSEEN);
    if (unswept_calls > 0 && kept > 0 && is_held(result, kept)) {
        begin_sweep(CHANGE_UNSEEN);
        sweep_bytes(0, result, kept);
    }
    tape_return(entry_code, result);
    check_if_affordable();
    end_reply();
}

static void start_allocator(void) {
    unsigned result = 0;
    if (poolscope_user_init && (interface == SEGMENT || interface == RUST)) {
        size_t len = (size_t)most_bytes;
        obtain(0, heap_base, len, ORIGIN_SEGMENT);
        /* A panic or an exception allocates. If that were refused, it would pass for giving up. */
        most_bytes += MIB;
        result = (unsigned)poolscope_user_init((void *)heap_base, len);
    } else if (poolscope_user_init) {
        result = (unsigned)poolscope_user_init(NULL, 0);
    }
    end_call(result, 0);
}

static void answer_realloc(void) {
    void *object = (void *)(uintptr_t)get_number();
    size_t old_size = (size_t)get_number(), size = (size_t)get_number();
    bool takes_old_size = interface == ADAPTER || interface == RUST;
    begin_call();
    void *result = poolscope_user_realloc(object, takes_old_size ? old_size : size, size);
    end_call((uintptr_t)result, old_size < size ? old_size : size);
}

/* What the program does to memory. poolscope has checked that the bytes are held. */
static void act_as_program(enum request request) {
    uintptr_t start = (uintptr_t)get_number();
    size_t len = (size_t)get_number();
    unsigned char *bytes = (unsigned char *)start, *shadow = shadow_of(start);
    if (request == REQUEST_FILL) {
        int byte = (int)get_number();
        memset(bytes, byte, len);
        memset(shadow, byte, len);
    } else if (request == REQUEST_COPY) {
        uintptr_t source = (uintptr_t)get_number();
        memmove(bytes, (void *)source, len);
        memmove(shadow, shadow_of(source), len);
    } else {
        for (size_t index = 0; index < len; index++)
            shadow[index] = bytes[index] = get_byte();
    }
}

/* Empties the process, for poolscope to fill with the state before a call that it wants again. */
static void forget_everything(void) {
    for (size_t index = region_count; index-- > 0;) {
        struct region *region = &regions[index];
        clear_bytes((void *)region->start, region->len);
        clear_bytes(region->shadow, region->len);
        if (region->origin != ORIGIN_GLOBAL)
            remove_region(region);
    }
    planned_count = planned_used = 0;
}

static void answer(enum request request) {
    uintptr_t number;
    switch (request) {
    case REQUEST_ALLOC:
        number = (uintptr_t)get_number();
        begin_call();
        end_call((uintptr_t)poolscope_user_alloc(number), 0);
        break;
    case REQUEST_FREE: {
        void *object = (void *)(uintptr_t)get_number();
        number = (uintptr_t)get_number();
        begin_call();
        poolscope_user_free(object, number);
        end_call(0, 0);
        break;
    }
    case REQUEST_REALLOC:
        answer_realloc();
        break;
    case REQUEST_RESET:
        begin_call();
        poolscope_user_reset();
        end_call(0, 0);
        break;
    case REQUEST_SWEEP:
        sweep_everything(CHANGE_UNSEEN);
        tape_return(0, 0);
        end_reply();
        break;
    case REQUEST_FILL:
    case REQUEST_WRITE:
    case REQUEST_COPY:
        act_as_program(request);
        break;
    case REQUEST_FORGET:
        forget_everything();
        break;
    case REQUEST_ADOPT:
        number = (uintptr_t)get_number();
        add_area_region(number, (size_t)get_number(),
                        number == heap_base ? ORIGIN_BREAK : ORIGIN_BLOCK);
        break;
    case REQUEST_PLAN:
        number = (uintptr_t)get_number();
        if (planned_count < MOST_PLANNED)
            planned[planned_count++] = number;
        break;
    }
}

int main(void) {
    start_allocator();
    for (;;)
        answer((enum request)get_byte());
}
