/* The malloc lab's interface, for a solution that comes without this header. */
#ifndef POOLSCOPE_MM_H
#define POOLSCOPE_MM_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Courses differ in how many members a team may have. */
typedef struct {
    const char *teamname, *name1, *id1, *name2, *id2, *name3, *id3, *name4, *id4;
} team_t;

/* Courses differ in these too, so poolscope declares them as the solution defines them. */
#include "poolscope_prototypes.h"

#endif
