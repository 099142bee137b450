/* The numbers that poolscope and the runtime exchange. src/tape has the same, with their fields. */

enum interface { LAB, SEGMENT, LIBC, ADAPTER, RUST };

enum request {
    REQUEST_ALLOC = 1,
    REQUEST_FREE,
    REQUEST_REALLOC,
    REQUEST_RESET,
    REQUEST_SWEEP,
    REQUEST_FILL,
    REQUEST_WRITE,
    REQUEST_COPY,
    REQUEST_FORGET,
    REQUEST_ADOPT,
    REQUEST_PLAN,
};

enum event {
    EVENT_ENTER = 1,
    EVENT_LEAVE,
    EVENT_LOAD,
    EVENT_STORE,
    EVENT_FILL,
    EVENT_COPY,
    EVENT_OBTAIN,
    EVENT_RESIZE,
    EVENT_RELEASE,
    EVENT_REFUSE,
    EVENT_STRAY,
    EVENT_OMITTED,
    EVENT_SWEEP,
    EVENT_RETURN,
    EVENT_CHECK,
    EVENT_DEATH,
};

enum access { ACCESS_READ, ACCESS_WRITE };

/* Where a region came from. */
enum origin { ORIGIN_BREAK, ORIGIN_BLOCK, ORIGIN_SEGMENT, ORIGIN_GLOBAL };

/* Why bytes that no event accounts for have changed. */
enum change { CHANGE_INITIAL, CHANGE_UNSEEN, CHANGE_OMITTED };

enum death {
    DEATH_SIGNAL,
    DEATH_BAD_READ,
    DEATH_BAD_WRITE,
    DEATH_WILD_WRITE,
    DEATH_STACK_OVERFLOW,
    DEATH_ENDLESS,
    DEATH_BLOCKED,
    DEATH_EXIT,
    DEATH_ABORT,
    DEATH_ASSERT,
    DEATH_BAD_RELEASE,
};
