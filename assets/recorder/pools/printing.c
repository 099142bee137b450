/* Input and output. How much is stored is known only afterwards, and is told then. */

#define FLAGS_AND_DIGITS "-+ #'I0123456789"

static const char *skip(const char *text, const char *set) {
    return text + strspn(text, set);
}

/* Tells of the strings that a format prints. It gives up at whatever it does not know. */
static void tell_printed(uintptr_t *frame, const char *format, va_list given) {
    va_list rest;
    va_copy(rest, given);
    for (const char *at = format; !is_busy && *(at += strcspn(at, "%")); at++) {
        at = skip(at + 1, FLAGS_AND_DIGITS);
        if (*at == '*' && *++at)
            (void)va_arg(rest, int);
        long most = -1;
        if (*at == '.' && at[1] == '*') {
            most = va_arg(rest, int);
            at += 2;
        } else if (*at == '.') {
            most = strtol(at + 1, (char **)&at, 10);
        }
        const char *modifiers = at;
        at = skip(at, "hlLqjzt");
        if (*at == 's' && at == modifiers) {
            const char *text = va_arg(rest, const char *);
            if (is_near(text))
                tell(frame, text, text_size(text, most < 0 ? WHOLE : (size_t)most), false);
        } else if (strspn(at, "diouxXcpns") > 0) {
            (void)va_arg(rest, long);
        } else if (strspn(at, "aAeEfFgG") > 0 && *modifiers == 'L') {
            (void)va_arg(rest, long double);
        } else if (strspn(at, "aAeEfFgG") > 0) {
            (void)va_arg(rest, double);
        } else if (*at != '%' && *at != 'm') {
            break;
        }
    }
    va_end(rest);
}

static int print_to_file(uintptr_t *frame, FILE *file, const char *format, va_list rest) {
    tell_printed(frame, format, rest);
    return NEXT(vfprintf)(file, format, rest);
}

static int print_to_text(uintptr_t *frame, char *text, size_t room, const char *format,
                         va_list rest) {
    tell_printed(frame, format, rest);
    /* The store before this one must have its own bytes on the tape. */
    if (is_near(text) && begin_session_at(frame))
        end_session();
    int len = room == WHOLE ? NEXT(vsprintf)(text, format, rest)
                            : NEXT(vsnprintf)(text, room, format, rest);
    if (len >= 0 && is_near(text))
        tell(frame, text, lesser((size_t)len + 1, room), true);
    return len;
}

#define PRINT(name, listed_name, print, ...)                                                       \
    EXPORTED int name(__VA_ARGS__ const char *format, ...) {                                       \
        va_list rest;                                                                              \
        va_start(rest, format);                                                                    \
        int len = print;                                                                           \
        va_end(rest);                                                                              \
        return len;                                                                                \
    }                                                                                              \
    EXPORTED int listed_name(__VA_ARGS__ const char *format, va_list rest) {                       \
        return print;                                                                              \
    }

PRINT(printf, vprintf, print_to_file(FRAME, stdout, format, rest), )
PRINT(fprintf, vfprintf, print_to_file(FRAME, file, format, rest), FILE *file, )
PRINT(sprintf, vsprintf, print_to_text(FRAME, text, WHOLE, format, rest), char *text, )
PRINT(snprintf, vsnprintf, print_to_text(FRAME, text, room, format, rest), char *text,
      size_t room, )

EXPORTED int puts(const char *text) {
    READS(text, text_size(text, WHOLE));
    return NEXT(puts)(text);
}

EXPORTED int fputs(const char *text, FILE *file) {
    READS(text, text_size(text, WHOLE));
    return NEXT(fputs)(text, file);
}

EXPORTED size_t fwrite(const void *start, size_t each, size_t count, FILE *file) {
    READS(start, each * count);
    return NEXT(fwrite)(start, each, count, file);
}

EXPORTED ssize_t write(int file, const void *start, size_t len) {
    READS(start, len);
    return NEXT(write)(file, start, len);
}

EXPORTED size_t fread(void *start, size_t each, size_t count, FILE *file) {
    size_t got = NEXT(fread)(start, each, count, file);
    WRITES(start, each * got);
    return got;
}

EXPORTED char *fgets(char *text, int room, FILE *file) {
    char *got = NEXT(fgets)(text, room, file);
    WRITES(got, text_size(got, WHOLE));
    return got;
}

EXPORTED ssize_t read(int file, void *start, size_t room) {
    ssize_t got = NEXT(read)(file, start, room);
    WRITES(start, got > 0 ? (size_t)got : 0);
    return got;
}

EXPORTED ssize_t recv(int socket, void *start, size_t room, int flags) {
    ssize_t got = NEXT(recv)(socket, start, room, flags);
    WRITES(start, got > 0 ? lesser((size_t)got, room) : 0);
    return got;
}
