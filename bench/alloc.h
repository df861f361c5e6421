/* The allocator that a workload sees. BENCH_MALLOC or BENCH_MIMALLOC selects a
 * peer that frees by hand; otherwise it is whichever tgc.h is on the path. */
#ifndef BENCH_ALLOC_H
#define BENCH_ALLOC_H

#include <stdio.h>
#include <stdlib.h>

#include "pause.h"

#if defined(BENCH_MALLOC) || defined(BENCH_MIMALLOC)
#ifdef BENCH_MIMALLOC
#include <mimalloc.h>
#define PEER(name) mi_##name
#else
#define PEER(name) name
#endif
#define BENCH_FREES 1
#define RAW_START(bottom) (void)(bottom)
#define RAW_STOP() (void)0
#define RAW_SHARE() 0
#define RAW_ALLOC(size) PEER(malloc)(size)
#define RAW_LEAF(size) PEER(malloc)(size)
#define RAW_REALLOC(block, size) PEER(realloc)(block, size)
#define RAW_FREE(block) PEER(free)(block)
#else
#include "tgc.h"
static tgc_t bench_gc;
#define BENCH_FREES 0 /* so a workload need not walk a structure to free it */
#define RAW_START(bottom) tgc_start(&bench_gc, bottom)
#define RAW_STOP() tgc_stop(&bench_gc)
#define RAW_SHARE() tgc_share(&bench_gc)
#define RAW_ALLOC(size) tgc_alloc(&bench_gc, size)
#define RAW_REALLOC(block, size) tgc_realloc(&bench_gc, block, size)
#define RAW_FREE(block) (void)(block)
#ifdef BENCH_NO_ALLOC_OPT /* flags come a chapter before tgc_alloc_opt */
static inline void *RAW_LEAF(size_t size) {
  void *block = RAW_ALLOC(size);
  tgc_set_flags(&bench_gc, block, TGC_LEAF);
  return block;
}
#else
#define RAW_LEAF(size) tgc_alloc_opt(&bench_gc, size, TGC_LEAF, NULL)
#endif
#endif

static inline _Noreturn void fail(const char *problem) {
  fprintf(stderr, "%s\n", problem);
  exit(1);
}

static inline void *or_exit(void *block) {
  if (!block) fail("out of memory");
  return block;
}

/* None of these clears the memory, and none returns NULL. */
static inline void *bench_alloc(size_t size) {
  return or_exit(TIMED(RAW_ALLOC(size)));
}

/* For data that holds no pointers. */
static inline void *bench_alloc_leaf(size_t size) {
  return or_exit(TIMED(RAW_LEAF(size)));
}

/* A leaf stays a leaf. */
static inline void *bench_realloc(void *block, size_t size) {
  return or_exit(TIMED(RAW_REALLOC(block, size)));
}

/* Does nothing under a collector. */
static inline void bench_free(void *block) {
  RAW_FREE(block);
}

#endif
