/* The library that `poolscope capture` preloads. It passes each call of malloc and its kin on, and
 * puts it in a ring of shared memory, where it outlasts even a kill.
 *
 * It is one translation unit. Each part uses only those above it. */

#include "base.c"

#include "calls.c"

#include "malloc.c"
#include "operators.c"
#include "lifetime.c"
