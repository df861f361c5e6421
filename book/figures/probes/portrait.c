/* Chapter 12's examples/portrait.c, with its dump on the standard output. */
#include "tgc.c"

#define tgc_dump(gc, path) tgc_dump(gc, "/dev/stdout")
#include "examples/portrait.c"
