/* Events, each under the calls that were open when it happened. */

#define MOST_FRAMES 128

/* The calls that are open. Deeper ones than the array holds are only counted. */
OURS uintptr_t frames[MOST_FRAMES];
OURS size_t depth;
/* How many frames the tape has open, and how many of those are still true. */
OURS size_t taped_depth, valid_depth;
OURS uint64_t last_taped_code, last_taped_address;
/* The latest instruction known to have run, for a crash inside the C library. */
OURS uintptr_t latest_code;
/* Set while an event is half written, so that a timer does not break into it. */
OURS volatile sig_atomic_t is_taping;

/* Of a call that is taking too long: the fewest frames that have been open lately, and the first
 * call that the last of them has made. That function has the loop. */
OURS volatile size_t loop_depth;
OURS volatile uintptr_t loop_code;

static void open_frame(uintptr_t call) {
    if (depth < MOST_FRAMES)
        frames[depth] = call;
    depth++;
}

static void close_frame(void) {
    if (depth == 0)
        return;
    depth--;
    if (depth < valid_depth)
        valid_depth = depth;
    if (depth >= MOST_FRAMES)
        return;
    latest_code = frames[depth];
    if (depth < loop_depth || (depth == loop_depth && latest_code < loop_code)) {
        loop_depth = depth;
        loop_code = latest_code;
    }
}

static void put_address(uintptr_t address) {
    put_near(address, &last_taped_address);
}

/* Calls reach the tape only when something happens inside them. */
static void begin_event(enum event event, uintptr_t code) {
    is_taping = true;
    for (; taped_depth > valid_depth; taped_depth--)
        put_byte(EVENT_LEAVE);
    for (; taped_depth < depth && taped_depth < MOST_FRAMES; taped_depth++) {
        put_byte(EVENT_ENTER);
        put_near(frames[taped_depth], &last_taped_code);
    }
    valid_depth = taped_depth;
    put_byte(event);
    put_near(code, &last_taped_code);
}

static void end_event(void) {
    is_taping = false;
}

static void begin_range_event(enum event event, uintptr_t code, uintptr_t start, size_t len) {
    begin_event(event, code);
    put_address(start);
    put_number(len);
}

static void tape_range(enum event event, uintptr_t code, uintptr_t start, size_t len) {
    begin_range_event(event, code, start, len);
    end_event();
}

static void tape_range_with(enum event event, uintptr_t code, uintptr_t start, size_t len,
                            uint64_t detail) {
    begin_range_event(event, code, start, len);
    put_number(detail);
    end_event();
}

static void tape_numbers(enum event event, uintptr_t code, uint64_t first, uint64_t second) {
    begin_event(event, code);
    put_number(first);
    put_number(second);
    end_event();
}

static void tape_return(uintptr_t code, uint64_t result) {
    begin_event(EVENT_RETURN, code);
    put_number(result);
    end_event();
}

/* Each reply stands alone, so that it can be played without those before it. */
static void end_reply(void) {
    send_frame(LAST_FRAME);
    depth = taped_depth = valid_depth = 0;
    last_taped_code = last_taped_address = 0;
}
