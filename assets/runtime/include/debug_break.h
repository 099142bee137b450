/* A course's way to stop in the debugger. Here there is none to stop in. */
#ifndef breakpoint
#define breakpoint() ((void)0)
#endif
