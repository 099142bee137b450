/* C++'s new and delete. The standard library's call malloc and free, and are recorded there; those
 * of jemalloc and its like do not. Nothing is held across a call, since it may throw. */

/* No form has more than three arguments, and spare ones do no harm. */
typedef void *(*operator_function)(uintptr_t, uintptr_t, uintptr_t);

/* C++'s library may have come in with a plugin, where the usual search does not reach; or be inside
 * one, and then there is none to find. */
static operator_function find_operator(_Atomic operator_function *found, const char *name) {
    operator_function function = atomic_load_explicit(found, memory_order_relaxed);
    if (function)
        return function;
    bool was_busy = is_busy;
    is_busy = true;
    function = (operator_function)dlsym(RTLD_NEXT, name);
    for (int index = 0; index < 2 && !function; index++) {
        void *library = dlopen(index ? "libc++.so.1" : "libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD);
        function = library ? (operator_function)dlsym(library, name) : NULL;
    }
    dlerror();
    is_busy = was_busy;
    atomic_store_explicit(found, function, memory_order_relaxed);
    return function;
}

static inline void *call_new(uintptr_t *frame, operator_function function, size_t size,
                             uintptr_t second, uintptr_t third, size_t align) {
    unsigned long before = allocations;
    outer.size = size;
    outer.has_size = true;
    void *block = function ? function(size, second, third) : memalign(align, size);
    outer.has_size = false;
    if (allocations == before && enter())
        granted(frame, block, size);
    return block;
}

static inline void call_delete(operator_function function, void *block, uintptr_t second,
                               uintptr_t third) {
    if (block && block != outer.freed && enter()) {
        record_free(block);
        leave();
    }
    outer.freed = block;
    if (function)
        function((uintptr_t)block, second, third);
    else
        free(block);
    outer.freed = NULL;
}

#define NEW(name, align)                                                                           \
    EXPORTED void *name(size_t size, uintptr_t second, uintptr_t third) {                          \
        static _Atomic operator_function found;                                                    \
        return call_new(FRAME, find_operator(&found, #name), size, second, third, align);          \
    }

#define DELETE(name)                                                                               \
    EXPORTED void name(void *block, uintptr_t second, uintptr_t third) {                           \
        static _Atomic operator_function found;                                                    \
        call_delete(find_operator(&found, #name), block, second, third);                           \
    }

/* The mangled names, for single objects and for arrays, where size_t is an unsigned long. */
#define OPERATORS(make, end)                                                                       \
    NEW(make##m, EARLY_ALIGN)                                                                      \
    NEW(make##mRKSt9nothrow_t, EARLY_ALIGN)                                                        \
    NEW(make##mSt11align_val_t, second)                                                            \
    NEW(make##mSt11align_val_tRKSt9nothrow_t, second)                                              \
    DELETE(end##Pv)                                                                                \
    DELETE(end##Pvm)                                                                               \
    DELETE(end##PvRKSt9nothrow_t)                                                                  \
    DELETE(end##PvSt11align_val_t)                                                                 \
    DELETE(end##PvmSt11align_val_t)                                                                \
    DELETE(end##PvSt11align_val_tRKSt9nothrow_t)

OPERATORS(_Znw, _Zdl)
OPERATORS(_Zna, _Zda)
