/* The runtime that poolscope links with an allocator under inspection. It answers poolscope's
 * requests by calling the allocator, and replies with a tape of what the allocator did.
 *
 * It is one translation unit, so that it compiles quickly and only the names that the allocator
 * needs are global. Each part uses only those above it. */

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

/* Marks the runtime's variables. They share a section, in which the allocator may not store. */
#define OURS static __attribute__((section("poolscope_state")))

/* The instruction that called the current function. */
#define CALLER ((uintptr_t)__builtin_return_address(0) - 1)

#define PAGE ((uintptr_t)4096)
#define MIB ((uintptr_t)1 << 20)

static uintptr_t round_up(uintptr_t number, uintptr_t power_of_two) {
    return (number + power_of_two - 1) & ~(power_of_two - 1);
}

#include "protocol.h"

#include "wire.c"
#include "events.c"
#include "regions.c"
#include "shadow.c"
#include "accesses.c"
#include "endings.c"
#include "hooks.c"
#include "strings.c"
#include "system.c"
#include "driver.c"
