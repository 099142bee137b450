/* The malloc lab's model of memory, for a solution that comes without this header. */
#ifndef POOLSCOPE_MEMLIB_H
#define POOLSCOPE_MEMLIB_H

#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Courses spell these with either prefix. */
#define POOLSCOPE_DECLARE(prefix)                                                                  \
    void *prefix##_sbrk(intptr_t change);                                                          \
    void *prefix##_heap_lo(void);                                                                  \
    void *prefix##_heap_hi(void);                                                                  \
    size_t prefix##_heapsize(void);                                                                \
    size_t prefix##_pagesize(void);                                                                \
    void *prefix##_memcpy(void *to, const void *from, size_t len);                                 \
    void *prefix##_memset(void *start, int byte, size_t len);

POOLSCOPE_DECLARE(mem)
POOLSCOPE_DECLARE(mm)
#undef POOLSCOPE_DECLARE

uint64_t mem_read(const void *word, size_t len);
void mem_write(void *word, uint64_t value, size_t len);
void *mem_map(size_t len);
void mem_unmap(void *start, size_t len);

#ifdef __cplusplus
}
#endif

#endif
