/* How to get from a frame to its caller's on x86-64, read from the program's DWARF unwind tables.
 * libgcc reads them anew at every frame, which is a hundred times too slow for every malloc. */

/* A rule that is all zero ends the walk. */
struct rule {
    /* The caller's stack pointer is so many words above this frame's, or above its frame pointer.
     */
    uint32_t words : 22;
    uint32_t is_from_frame_pointer : 1;
    /* The caller's frame pointer is saved so many words below that, or has not changed. */
    uint32_t saved_at : 8;
    /* Tells a rule from an empty place in the cache. */
    uint32_t is_known : 1;
};

#ifdef __x86_64__

enum { FRAME_POINTER = 6, STACK_POINTER = 7, RETURN_ADDRESS = 16, DEEPEST_STATE = 8 };

/* DWARF's call frame instructions. The first three hold an operand in their low six bits. */
enum {
    ADVANCE = 0x40,
    OFFSET = 0x80,
    RESTORE = 0xc0,
    NOP = 0,
    ADVANCE_1 = 2,
    ADVANCE_2 = 3,
    ADVANCE_4 = 4,
    UNDEFINED = 7,
    REMEMBER_STATE = 10,
    RESTORE_STATE = 11,
    DEFINE_BASE = 12,
    DEFINE_BASE_REGISTER = 13,
    DEFINE_BASE_OFFSET = 14,
    ARGUMENTS_SIZE = 0x2e,
};

struct bases {
    void *text, *data, *function;
};
const unsigned char *_Unwind_Find_FDE(void *code, struct bases *bases);

struct row {
    uint64_t base_register, base_offset, saved_at;
};

struct table_reader {
    const unsigned char *at;
    uintptr_t location, wanted;
    struct row row, remembered[DEEPEST_STATE];
    size_t depth;
};

static uint64_t take_leb128(struct table_reader *reader) {
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        unsigned char byte = *reader->at++;
        number |= (uint64_t)(byte & 0x7f) << (shift % 64);
        if (byte < 0x80)
            return number;
    }
}

static uint32_t take_fixed(struct table_reader *reader, size_t len) {
    uint32_t number = 0;
    memcpy(&number, reader->at, len);
    reader->at += len;
    return number;
}

/* False for an instruction that compilers use only in frames too odd to follow. */
static bool take_instruction(struct table_reader *reader) {
    unsigned char byte = *reader->at++, operand = byte & 0x3f;
    struct row *row = &reader->row;
    switch (byte > operand ? byte - operand : byte) {
    case ADVANCE:
        reader->location += operand;
        return true;
    case ADVANCE_1:
    case ADVANCE_2:
    case ADVANCE_4:
        reader->location += take_fixed(reader, (size_t)1 << (byte - ADVANCE_1));
        return true;
    case OFFSET: {
        uint64_t words = take_leb128(reader);
        if (operand == FRAME_POINTER)
            row->saved_at = words;
        return operand != RETURN_ADDRESS || words == 1;
    }
    case RESTORE:
        if (operand == FRAME_POINTER)
            row->saved_at = 0;
        return true;
    case UNDEFINED:
        return take_leb128(reader) != RETURN_ADDRESS;
    case REMEMBER_STATE:
        if (reader->depth == DEEPEST_STATE)
            return false;
        reader->remembered[reader->depth++] = *row;
        return true;
    case RESTORE_STATE:
        if (reader->depth == 0)
            return false;
        *row = reader->remembered[--reader->depth];
        return true;
    case DEFINE_BASE:
        row->base_register = take_leb128(reader);
        row->base_offset = take_leb128(reader);
        return true;
    case DEFINE_BASE_REGISTER:
        row->base_register = take_leb128(reader);
        return true;
    case DEFINE_BASE_OFFSET:
        row->base_offset = take_leb128(reader);
        return true;
    case ARGUMENTS_SIZE:
        take_leb128(reader);
        return true;
    default:
        return byte == NOP;
    }
}

/* An entry starts with its length, and then has a header of a known length and its instructions. */
static bool take_entry(struct table_reader *reader, const unsigned char *entry, size_t header) {
    reader->at = entry;
    const unsigned char *end = entry + sizeof(uint32_t) + take_fixed(reader, sizeof(uint32_t));
    reader->at = entry + header;
    uint64_t extras = take_leb128(reader);
    reader->at += extras;
    while (reader->at < end && reader->location <= reader->wanted)
        if (!take_instruction(reader))
            return false;
    return true;
}

/* The length of a common entry's header, if it is of the kind that gcc, clang and rustc write:
 * offsets in words, and addresses of four bytes in the entries that use it. Or else 0. */
static size_t usual_header(const unsigned char *common) {
    enum { NAME_AT = 9, FOUR_BYTES = 3, WIDTH_MASK = 7 };
    static const unsigned char usual_factors[] = {1, 0x78, RETURN_ADDRESS};
    const char *name = (const char *)common + NAME_AT;
    size_t len = strlen(name);
    const unsigned char *factors = common + NAME_AT + len + 1, *extras = factors + 3;
    bool is_usual = len > 1 && name[0] == 'z' && name[len - 1] == 'R' &&
                    memcmp(factors, usual_factors, sizeof usual_factors) == 0 &&
                    (extras[*extras] & WIDTH_MASK) == FOUR_BYTES;
    return is_usual ? (size_t)(extras - common) : 0;
}

static struct rule read_rule(uintptr_t code) {
    enum { FUNCTION_HEADER = 16, MOST_WORDS = 1 << 22, MOST_SAVED = 1 << 8 };
    const struct rule end = {.is_known = true};
    struct bases bases;
    const unsigned char *function = _Unwind_Find_FDE((void *)code, &bases);
    if (!function)
        return end;
    struct table_reader reader = {
        function + sizeof(uint32_t), (uintptr_t)bases.function, code, {0}, {{0}}, 0};
    const unsigned char *common =
        function + sizeof(uint32_t) - take_fixed(&reader, sizeof(uint32_t));
    size_t header = usual_header(common);
    if (!header || !take_entry(&reader, common, header) ||
        !take_entry(&reader, function, FUNCTION_HEADER))
        return end;
    struct row row = reader.row;
    uint64_t words = row.base_offset / sizeof(void *);
    bool is_from_frame_pointer = row.base_register == FRAME_POINTER;
    if (!is_from_frame_pointer && row.base_register != STACK_POINTER)
        return end;
    if (words >= MOST_WORDS || row.saved_at >= MOST_SAVED)
        return end;
    return (struct rule){words, is_from_frame_pointer, row.saved_at, true};
}

#else

static struct rule read_rule(uintptr_t code) {
    (void)code;
    return (struct rule){.is_known = true};
}

#endif
