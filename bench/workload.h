/* The frame of a workload, which includes this and defines workload().
 *
 * Before chapter 10 the collector sees only pointers to the starts of blocks,
 * and no globals. So a workload holds each long-lived array in a volatile
 * local, which the optimiser cannot swap for a pointer into the middle. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <inttypes.h>
#include <string.h>

#include "alloc.h"
#include "scale.h"

static uint64_t checksum, random_state;

/* Folds a value into the checksum. Order matters. */
static inline void check(uint64_t value) {
  checksum = (checksum + value + 1) * 0x9e3779b97f4a7c15u;
  checksum ^= checksum >> 32;
}

/* The same sequence on every run. The limit is at most 2^32. */
static inline size_t random_below(size_t limit) {
  random_state = random_state * 6364136223846793005u + 1442695040888963407u;
  return (size_t)((random_state >> 32) * limit >> 32);
}

/* From low up to low << doublings, each doubling as likely as any other. */
static inline size_t random_size(size_t low, size_t doublings) {
  size_t base = low << random_below(doublings);
  return base + random_below(base);
}

static void workload(void);

/* No contestant tidies up at the end: the process just exits. */
int main(int argc, char **argv) {
  void (*volatile run)(void) = workload;
  char bottom;
  read_scale(argc, argv);
  RAW_START(&bottom);
#ifdef BENCH_MARKERS
  if (tgc_set_option(&bench_gc, TGC_OPT_MARKERS, BENCH_MARKERS) != 0)
    fail("cannot set the number of markers");
#endif
  run();
  printf("%016" PRIx64 "\n", checksum);
  return 0;
}

#endif
