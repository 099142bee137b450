/* What poolscope has read in the program's debug information. src/capture/own/plan.rs has the other
 * end. */

#define NO_ARGUMENT UINT64_MAX

enum role { ROLE_ALLOC, ROLE_FREE, ROLE_REALLOC, ROLE_RESET, ROLE_INSIDE, ROLE_USABLE };

/* Whose code a function is. A helper, such as one in a header, works for whoever calls it. A
 * neighbour is taken for the allocator's only because it is in the same file. */
enum side { SIDE_PROGRAM, SIDE_ALLOCATOR, SIDE_HELPER, SIDE_NEIGHBOUR };

/* An integer or pointer argument, counted as the registers are and then along the stack. */
struct argument {
    uint64_t number, bytes;
};

/* A function whose calls are taken over. */
struct function {
    /* Where its room for a jump is. */
    uint64_t patch;
    uint64_t role;
    struct argument pool, object, size, count;
    /* A member of the pool's struct, whose `number` is its offset. */
    struct argument unit_member;
    /* The size of an object is this, times those three. */
    uint64_t unit;
    uint64_t pool_size;
    /* What stands for its pool, if it takes none. */
    uint64_t only_pool;
    /* Whether it may be called with a result that it has not yet given. */
    uint64_t is_void;
};

struct plan_header {
    uint64_t code_ranges, variables, functions;
    uint64_t main_start, main_end;
    uint64_t delayed_frees, hears_annotations;
};

/* A code range with its side, or a variable with whether it is an array. */
struct plan_range {
    uint64_t start, end, detail;
};

struct known_range {
    struct span span;
    uint64_t detail;
};

static struct span *code_ranges, *variables;
static uintptr_t lowest_variable = UINTPTR_MAX, variables_end;
static uint64_t delayed_frees;
static bool hears_annotations;

/* An unloaded library may have lain there before. */
static void add_known_range(struct span **tree, struct plan_range range) {
    EACH_SPAN(struct known_range, old, *tree, range.start, range.end) {
        remove_span(tree, &old->span);
        drop_node(old, sizeof *old);
    }
    struct known_range *known = take_node(sizeof *known);
    *known = (struct known_range){{.start = range.start, .end = range.end}, range.detail};
    insert_span(tree, &known->span);
}

/* Returns its functions, which follow the ranges. */
static const struct function *adopt_plan(const struct plan_header *plan) {
    const struct plan_range *range = (const struct plan_range *)(plan + 1);
    for (uint64_t index = 0; index < plan->code_ranges; index++)
        add_known_range(&code_ranges, *range++);
    for (uint64_t index = 0; index < plan->variables; index++, range++) {
        add_known_range(&variables, *range);
        lowest_variable = lesser(lowest_variable, range->start);
        variables_end = greater(variables_end, range->end);
    }
    if (plan->main_end) {
        main_start = plan->main_start;
        main_len = plan->main_end - main_start;
    }
    delayed_frees = plan->delayed_frees;
    hears_annotations = plan->hears_annotations;
    return (const struct function *)range;
}

/* The first function on a stack that is no helper, if it is the allocator's. */
static struct known_range *allocators_function(const struct stack *stack) {
    for (size_t index = 0; index < stack->depth; index++) {
        struct known_range *range = span_at(code_ranges, stack->calls[index]);
        if (range && range->detail != SIDE_HELPER)
            return range->detail == SIDE_PROGRAM ? NULL : range;
    }
    return NULL;
}
