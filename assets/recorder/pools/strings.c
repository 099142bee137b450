/* memcpy and its kin. The C library is not instrumented, so each of these tells of its accesses, as
 * the line that calls it. A store is told first, so that a crash in it comes after the fault. */

static __attribute__((noinline)) void tell_access(uintptr_t *frame, const void *start, size_t len,
                                                  bool is_store) {
    if (!enter())
        return;
    locate_caller(frame);
    begin_session(!is_store);
    judge_access((uintptr_t)start, len, is_store);
    end_session();
}

/* Whether a length is worth finding. */
static inline bool is_near(const void *start) {
    return !is_busy && may_be_watched((uintptr_t)start);
}

static inline void tell(uintptr_t *frame, const void *start, size_t len, bool is_store) {
    if (!is_busy && matters((uintptr_t)start, len, is_store))
        tell_access(frame, start, len, is_store);
}

#define READS(start, len) (is_near(start) ? tell(FRAME, start, len, false) : (void)0)
#define WRITES(start, len) (is_near(start) ? tell(FRAME, start, len, true) : (void)0)

EXPORTED size_t strlen(const char *text) {
    size_t len = NEXT(strlen)(text);
    READS(text, len + 1);
    return len;
}

EXPORTED size_t strnlen(const char *text, size_t most) {
    size_t len = NEXT(strnlen)(text, most);
    READS(text, lesser(len + 1, most));
    return len;
}

static size_t length(const char *text, size_t most) {
    return NEXT(strnlen)(text, most);
}

/* With its terminator, if that comes soon enough. */
static size_t text_size(const char *text, size_t most) {
    return lesser(length(text, most) + 1, most);
}

#define WHOLE PTRDIFF_MAX

#define COPY(name)                                                                                 \
    EXPORTED void *name(void *to, const void *from, size_t len) {                                  \
        READS(from, len);                                                                          \
        WRITES(to, len);                                                                           \
        return NEXT(name)(to, from, len);                                                          \
    }

COPY(memcpy)
COPY(memmove)
COPY(mempcpy)

EXPORTED void *memset(void *start, int byte, size_t len) {
    WRITES(start, len);
    return NEXT(memset)(start, byte, len);
}

EXPORTED void bzero(void *start, size_t len) {
    WRITES(start, len);
    NEXT(bzero)(start, len);
}

#define COPY_TEXT(name)                                                                            \
    EXPORTED char *name(char *to, const char *from) {                                              \
        READS(from, text_size(from, WHOLE));                                                       \
        WRITES(to, text_size(from, WHOLE));                                                        \
        return NEXT(name)(to, from);                                                               \
    }

COPY_TEXT(strcpy)
COPY_TEXT(stpcpy)

EXPORTED char *strncpy(char *to, const char *from, size_t len) {
    READS(from, text_size(from, len));
    WRITES(to, len);
    return NEXT(strncpy)(to, from, len);
}

static inline void tell_append(uintptr_t *frame, char *to, const char *from, size_t most) {
    if (is_near(from))
        tell(frame, from, text_size(from, most), false);
    /* From the old terminator on, which is inside the object. */
    if (is_near(to))
        tell(frame, to + length(to, WHOLE), length(from, most) + 1, true);
}

EXPORTED char *strcat(char *to, const char *from) {
    tell_append(FRAME, to, from, WHOLE);
    return NEXT(strcat)(to, from);
}

EXPORTED char *strncat(char *to, const char *from, size_t most) {
    tell_append(FRAME, to, from, most);
    return NEXT(strncat)(to, from, most);
}

/* Only the bytes up to the first difference must be there. */
static inline void tell_comparison(uintptr_t *frame, const char *a, const char *b, size_t most,
                                   bool is_text) {
    if (!is_near(a) && !is_near(b))
        return;
    size_t same = 0;
    while (same < most && a[same] == b[same] && (a[same] || !is_text))
        same++;
    tell(frame, a, lesser(same + 1, most), false);
    tell(frame, b, lesser(same + 1, most), false);
}

EXPORTED int memcmp(const void *a, const void *b, size_t len) {
    tell_comparison(FRAME, a, b, len, false);
    return NEXT(memcmp)(a, b, len);
}

EXPORTED int strcmp(const char *a, const char *b) {
    tell_comparison(FRAME, a, b, WHOLE, true);
    return NEXT(strcmp)(a, b);
}

EXPORTED int strncmp(const char *a, const char *b, size_t most) {
    tell_comparison(FRAME, a, b, most, true);
    return NEXT(strncmp)(a, b, most);
}

EXPORTED void *memchr(const void *start, int byte, size_t len) {
    char *found = NEXT(memchr)(start, byte, len);
    READS(start, found ? (size_t)(found - (const char *)start) + 1 : len);
    return found;
}

EXPORTED char *strchr(const char *text, int byte) {
    char *found = NEXT(strchr)(text, byte);
    READS(text, found ? (size_t)(found - text) + 1 : text_size(text, WHOLE));
    return found;
}

EXPORTED char *strrchr(const char *text, int byte) {
    READS(text, text_size(text, WHOLE));
    return NEXT(strrchr)(text, byte);
}

EXPORTED char *strstr(const char *text, const char *part) {
    char *found = NEXT(strstr)(text, part);
    READS(text, found ? (size_t)(found - text) + length(part, WHOLE) : text_size(text, WHOLE));
    READS(part, text_size(part, WHOLE));
    return found;
}

EXPORTED char *strdup(const char *text) {
    READS(text, text_size(text, WHOLE));
    return NEXT(strdup)(text);
}
