/* The interface of an allocator over one segment, for a solution that comes without this header. */
#ifndef POOLSCOPE_ALLOCATOR_H
#define POOLSCOPE_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

bool myinit(void *segment, size_t len);
void *mymalloc(size_t size);
void *myrealloc(void *object, size_t size);
void myfree(void *object);
bool validate_heap(void);

#endif
