/* What to do about each load and store of the allocator.
 *
 * A hook runs before its access and is given no value. So a store waits until the next hook, when
 * its bytes can be read; so does a stray access, which is a crash instead if it never gets there.
 */

#define MOST_STRAYS_TAPED 16
#define MOST_ALLOWED 128
#define STACK_LIMIT (8 * MIB)

struct access_note {
    uintptr_t code, start;
    size_t len;
    enum access kind;
};

enum waiting { NOTHING, STORE, STRAY, SECOND_LOOK };

struct range {
    uintptr_t start, end;
};

extern char __start_poolscope_state[], __stop_poolscope_state[];

OURS enum waiting waiting;
OURS struct access_note awaited, latest_load;
/* Whether the allocator's own checker is running, and the last of its loads, wherever that was. */
OURS bool is_in_checker;
OURS struct access_note checkers_load;
/* How many more loads and stores may go on the tape, and how many of this call have not. */
OURS uint64_t load_credit, store_credit, omitted_loads, omitted_stores;
OURS uint64_t strays_in_call, stray_stores_in_call;
OURS uintptr_t latest_stray_store;
/* What is always allowed: the stack, thread-locals, and the program's and libraries' own data. */
OURS struct range allowed[MOST_ALLOWED];
OURS size_t allowed_count;
OURS uintptr_t first_break, stack_top;

static void allow(uintptr_t start, size_t len) {
    if (allowed_count < MOST_ALLOWED)
        allowed[allowed_count++] = (struct range){start, start + len};
}

static int allow_loaded_object(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size, (void)unused;
    for (int index = 0; index < object->dlpi_phnum; index++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[index];
        if (segment->p_type == PT_LOAD)
            allow(object->dlpi_addr + segment->p_vaddr, segment->p_memsz);
        if (segment->p_type == PT_TLS && object->dlpi_tls_data)
            allow((uintptr_t)object->dlpi_tls_data, segment->p_memsz);
    }
    return 0;
}

static void find_allowed_memory(void) {
    /* The environment's strings lie at the very top of the stack. */
    for (char **variable = environ; *variable; variable++)
        if ((uintptr_t)*variable + strlen(*variable) >= stack_top)
            stack_top = (uintptr_t)*variable + strlen(*variable) + 1;
    if (stack_top < (uintptr_t)environ)
        stack_top = (uintptr_t)environ;
    dl_iterate_phdr(allow_loaded_object, NULL);
}

static inline bool is_on_stack(uintptr_t start) {
    return start >= (uintptr_t)__builtin_frame_address(0) && start < stack_top;
}

static bool is_allowed(uintptr_t start, size_t len) {
    uintptr_t end = start + len;
    if (end < start)
        return false;
    if (start < (uintptr_t)__stop_poolscope_state && end > (uintptr_t)__start_poolscope_state)
        return false;
    for (size_t index = 0; index < allowed_count; index++)
        if (start >= allowed[index].start && end <= allowed[index].end)
            return true;
    return start >= first_break && end <= (uintptr_t)sbrk(0);
}

static void tape_stray(void) {
    if (awaited.kind == ACCESS_WRITE)
        latest_stray_store = awaited.code;
    if (strays_in_call++ < MOST_STRAYS_TAPED)
        tape_range_with(EVENT_STRAY, awaited.code, awaited.start, awaited.len, awaited.kind);
}

/* A store that is partly held still changes that part. */
static void sweep_held_part(uintptr_t code, uintptr_t start, size_t len) {
    size_t index = regions_up_to(start);
    for (index -= index > 0; index < region_count && regions[index].start < start + len; index++) {
        uintptr_t from = regions[index].start, to = from + regions[index].len;
        from = from > start ? from : start;
        to = to < start + len ? to : start + len;
        if (from < to)
            sweep_bytes(code, from, to - from);
    }
}

/* Finishes the access that is waiting, now that it has happened. */
static void settle_waiting(void) {
    enum waiting what = waiting;
    waiting = NOTHING;
    if (what == STORE) {
        tape_bytes(awaited.code, awaited.start, awaited.len);
    } else if (what == SECOND_LOOK) {
        if (memcmp((void *)awaited.start, shadow_of(awaited.start), awaited.len) != 0)
            tape_bytes(awaited.code, awaited.start, awaited.len);
    } else if (what == STRAY) {
        tape_stray();
        if (awaited.kind == ACCESS_WRITE)
            sweep_held_part(awaited.code, awaited.start, awaited.len);
    }
}

static inline void settle(void) {
    if (waiting != NOTHING)
        settle_waiting();
}

/* A struct copy announces its store, then its load, and only then copies. So a store that is
 * followed by a load of its own size is looked at a second time. */
static void settle_before_load(size_t len) {
    bool may_be_copy = waiting == STORE && awaited.len == len;
    settle_waiting();
    if (may_be_copy)
        waiting = SECOND_LOOK;
}

static void await(enum waiting what, uintptr_t code, uintptr_t start, size_t len,
                  enum access kind) {
    settle();
    awaited = (struct access_note){code, start, len, kind};
    waiting = what;
}

static inline void note_load(uintptr_t code, uintptr_t start, size_t len) {
    if (waiting != NOTHING)
        settle_before_load(len);
    latest_code = code;
    if (is_on_stack(start) || len == 0)
        return;
    if (!is_held(start, len)) {
        if (!is_allowed(start, len))
            await(STRAY, code, start, len, ACCESS_READ);
        return;
    }
    /* A checker's verdict is about the heap, so its last look at a global says nothing. */
    if (start >= first_break)
        latest_load = (struct access_note){code, start, len, ACCESS_READ};
    if (is_in_checker)
        checkers_load = (struct access_note){code, start, len, ACCESS_READ};
    if (load_credit == 0) {
        omitted_loads++;
        return;
    }
    load_credit--;
    tape_range(EVENT_LOAD, code, start, len);
}
