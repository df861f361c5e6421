/* The slabs that a thread allocates from without the lock. */
#include "harness/suite.h"

#ifdef __linux__
#include "team.h"

static OWN_FRAME void dirty_and_drop(size_t size) {
  for (size_t i = 0; i < MANY; i++) memset(new_block(size), 255, size);
}

TEST("a shared collector gives zeros, even in memory that has been used") {
  static const size_t sizes[] = {16, 128, 129, 1000};
  share();
  for (size_t i = 0; i < LENGTH(sizes); i++) {
    dirty_and_drop(sizes[i]);
    CHECK_SURVIVORS(0);
    for (size_t j = 0; j < MANY; j++) {
      void *block = tgc_calloc(gc, 1, sizes[i]);
      CHECK(block && is_zero(block, sizes[i]));
    }
  }
}

TEST("a collection in the middle of a thread's slab keeps the counts right") {
  share();
  void *volatile first = new_block(32);
  tgc_run(gc);
  size_t one = tgc_get_stats(gc).live_bytes;
  void *volatile second = new_block(32);
  tgc_run(gc);
  CHECK(one >= 32 && one <= 64 && tgc_get_stats(gc).live_bytes == 2 * one);
  CHECK(tgc_get_size(gc, first) == 32 && tgc_get_size(gc, second) == 32);
  churn(MANY, 32);
  tgc_check(gc);
}

#endif
