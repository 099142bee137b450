/* What both preloaded libraries begin with: the ring, stacks, and the real malloc. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <unwind.h>

#define EXPORTED __attribute__((visibility("default")))
/* Any other model may call malloc on first use. */
#define PER_THREAD static __thread __attribute__((tls_model("initial-exec")))

#include "state.c"
#include "ring.c"
#include "frame_rules.c"
#include "stacks.c"
#include "entries.c"
#include "next.c"
