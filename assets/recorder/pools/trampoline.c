/* Takes over a function whose type is known only from its debug information. `poolscope cc` leaves
 * room for a jump at the start of every function. */

#define PATCH_BYTES 20
#define REGISTER_ARGUMENTS 6

/* The offsets are in the code below. */
struct registers {
    uint64_t integers[REGISTER_ARGUMENTS];
    uint64_t rax, second_result;
    uint64_t vectors[8][2];
    const uint64_t *on_stack;
};

static __attribute__((used)) void on_call(uintptr_t *frame, uint32_t function,
                                          struct registers *registers);

/* An exception is passing through a call. */
static __attribute__((used)) _Unwind_Reason_Code on_unwind(int version, _Unwind_Action actions) {
    (void)version;
    if (actions & _UA_CLEANUP_PHASE && innermost)
        innermost = innermost->outer;
    are_callers_known = false;
    return _URC_CONTINUE_UNWIND;
}

/* Where every patched function jumps to, with its number in r11. */
void enter_patched(void) __attribute__((visibility("hidden")));
/* Calls code with those registers and 16 words of that stack, and puts its results in `results`. */
void call_with(uintptr_t code, const struct registers *registers, struct registers *results)
    __attribute__((visibility("hidden")));

#define FRAME_BEGINS                                                                               \
    "push %rbp; .cfi_def_cfa_offset 16; .cfi_offset %rbp, -16\n"                                   \
    "mov %rsp, %rbp; .cfi_def_cfa_register %rbp\n"
#define FRAME_ENDS "leave; .cfi_def_cfa %rsp, 8; ret; .cfi_endproc\n"

__asm__(".pushsection .text\n"
        "enter_patched: .cfi_startproc\n" FRAME_BEGINS "sub $208, %rsp\n"
        "mov %rdi, 0(%rsp); mov %rsi, 8(%rsp); mov %rdx, 16(%rsp); mov %rcx, 24(%rsp)\n"
        "mov %r8, 32(%rsp); mov %r9, 40(%rsp); mov %rax, 48(%rsp)\n"
        ".irp n,0,1,2,3,4,5,6,7; movups %xmm\\n, 64+16*\\n(%rsp); .endr\n"
        "lea 16(%rbp), %rax; mov %rax, 192(%rsp)\n"
        "mov %rbp, %rdi; mov %r11d, %esi; mov %rsp, %rdx; call on_call\n"
        "mov 48(%rsp), %rax; mov 56(%rsp), %rdx\n"
        "movups 64(%rsp), %xmm0; movups 80(%rsp), %xmm1\n" FRAME_ENDS

        "call_with: .cfi_startproc; .cfi_personality 0x1b, on_unwind\n" FRAME_BEGINS
        "sub $144, %rsp; mov %rdx, 128(%rsp); mov %rdi, %r11; mov %rsi, %r10\n"
        "mov 192(%r10), %rax\n"
        ".irp n,0,1,2,3,4,5,6,7; movups 16*\\n(%rax), %xmm0; movups %xmm0, 16*\\n(%rsp); .endr\n"
        ".irp n,0,1,2,3,4,5,6,7; movups 64+16*\\n(%r10), %xmm\\n; .endr\n"
        "mov 0(%r10), %rdi; mov 8(%r10), %rsi; mov 16(%r10), %rdx; mov 24(%r10), %rcx\n"
        "mov 32(%r10), %r8; mov 40(%r10), %r9; mov 48(%r10), %rax; call *%r11\n"
        "mov 128(%rsp), %r10; mov %rax, 48(%r10); mov %rdx, 56(%r10)\n"
        "movups %xmm0, 64(%r10); movups %xmm1, 80(%r10)\n" FRAME_ENDS ".popsection\n");

/* Writes `mov $number, %r11d; jmp *0(%rip)`, and the address that this reads. */
static void patch(uintptr_t at, uint32_t number) {
    struct __attribute__((packed)) {
        unsigned char move[2];
        uint32_t number;
        unsigned char jump[6];
        void (*target)(void);
    } code = {{0x41, 0xbb}, number, {0xff, 0x25}, enter_patched};
    _Static_assert(sizeof code == PATCH_BYTES, "the room that poolscope cc leaves");
    uintptr_t page = at - at % PAGE, len = at + sizeof code - page;
    if (syscall(SYS_mprotect, page, len, PROT_READ | PROT_WRITE | PROT_EXEC) != 0) {
        static const char why[] = "poolscope: this system does not let code be patched\n";
        syscall(SYS_write, STDERR_FILENO, why, sizeof why - 1);
        _exit(EXIT_FAILURE);
    }
    memcpy((void *)at, &code, sizeof code);
    syscall(SYS_mprotect, page, len, PROT_READ | PROT_EXEC);
}

/* `otherwise` if the function has no such argument. */
static inline uint64_t value_of_argument(struct argument argument,
                                         const struct registers *registers, uint64_t otherwise) {
    if (argument.number == NO_ARGUMENT)
        return otherwise;
    uint64_t value = argument.number < REGISTER_ARGUMENTS
                         ? registers->integers[argument.number]
                         : registers->on_stack[argument.number - REGISTER_ARGUMENTS];
    return argument.bytes < sizeof value ? value % ((uint64_t)1 << 8 * argument.bytes) : value;
}

/* Runs the function's own code, as this thread's innermost call. */
static inline void run_call(struct call *call, const struct registers *registers,
                            struct registers *results) {
    innermost = call;
    call_with(call->function->patch + PATCH_BYTES, registers, results);
    innermost = call->outer;
    are_callers_known = false;
}

/* The C library keeps a jump's stack pointer scrambled with a guard. */
static uintptr_t stack_pointer_of(const uintptr_t *saved) {
    enum { STACK_POINTER_AT = 6, ROTATION = 17 };
    uintptr_t guard, word = saved[STACK_POINTER_AT];
    __asm__("mov %%fs:0x30, %0" : "=r"(guard));
    return (word >> ROTATION | word << (64 - ROTATION)) ^ guard;
}

static void before_jump(uintptr_t *frame, const uintptr_t *saved) {
    uintptr_t target = stack_pointer_of(saved);
    while (innermost && (uintptr_t)innermost < target)
        innermost = innermost->outer;
    if (target > lowest_frame)
        leave_frames(frame, target - 1);
    are_callers_known = false;
}

#define JUMP(name)                                                                                 \
    EXPORTED void name(uintptr_t *saved, int value) {                                              \
        before_jump(FRAME, saved);                                                                 \
        NEXT(name)(saved, value);                                                                  \
        __builtin_unreachable();                                                                   \
    }

JUMP(longjmp)
JUMP(_longjmp)
JUMP(siglongjmp)
JUMP(__longjmp_chk)
