/* The library that `poolscope capture` preloads to record a pool inside a program. It follows the
 * pool's objects, and puts on the ring every store to their memory and every access that may be a
 * fault. It is for x86-64.
 *
 * It is one translation unit. Each part uses only those above it. */

/* With these, the C library's headers would define some of the functions that are defined here. */
#undef _FORTIFY_SOURCE
#define __NO_INLINE__ 1

#include "base.c"

#include <semaphore.h>
#include <stdarg.h>
#include <sys/socket.h>
#include <ucontext.h>

#include "../cc/watcher.h"

#include "pools/spans.c"
#include "pools/shadow.c"
#include "pools/plan.c"
#include "pools/events.c"
#include "pools/values.c"
#include "pools/empties.c"
#include "pools/objects.c"
#include "pools/regions.c"
#include "pools/placement.c"
#include "pools/sessions.c"
#include "pools/blocks.c"
#include "pools/accesses.c"
#include "pools/trampoline.c"
#include "pools/delay.c"
#include "pools/named.c"
#include "pools/annotations.c"
#include "pools/strings.c"
#include "pools/printing.c"
#include "pools/endings.c"
#include "pools/attach.c"

#include "malloc.c"
#include "operators.c"
#include "lifetime.c"
