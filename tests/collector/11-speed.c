#include "harness/suite.h"

/* A memory checker turns the short cuts off, so that it sees every block. */
#ifndef SANITIZED
enum { COUNT = 100000 };

static void allocate_small_blocks(void) {
  for (size_t i = 0; i < COUNT; i++) tgc_alloc(gc, 24);
}

static void run(void) {
  tgc_run(gc);
}

TEST_ON(metered, "a small allocation takes only a few steps") {
  tgc_pause(gc);
  work_of(allocate_small_blocks, 20 * (uint64_t)COUNT);
}

TEST_ON(metered, "sweeping takes only a few steps for each dead block") {
  tgc_pause(gc);
  churn(COUNT, 24);
  work_of(run, 3 * (uint64_t)COUNT);
}

TEST("a block that grows a byte at a time seldom moves") {
  char *block = new_block(1);
  size_t moves = 0;
  for (size_t size = 2; size <= 40000; size++) {
    char *grown = tgc_realloc(gc, block, size);
    CHECK(grown && tgc_get_size(gc, grown) == size);
    CHECK(grown[size - 2] == (char)(size - 2));
    grown[size - 1] = (char)(size - 1);
    moves += grown != block;
    block = grown;
  }
  CHECK_THAT(moves < 50, "it moved %zu times", moves);
}
#endif

TEST("collecting after every allocation does not make the heap grow") {
  churn(1, 16);
  size_t held = system_usage().held;
  for (size_t i = 0; i < 400; i++) {
    churn(1, 16);
    tgc_run(gc);
  }
  CHECK(system_usage().held == held);
}

TEST("every address in a cell of every size leads to that cell") {
  for (size_t size = 16; size <= 20000; size += size / 8) {
    char *volatile inside[40];
    hidden_t starts[LENGTH(inside)];
    for (size_t i = 0; i < LENGTH(inside); i++) {
      char *block = tgc_alloc(gc, size);
      starts[i] = hide(block);
      inside[i] = block + (i % 2 ? size - 1 : size / 2);
    }
    collect();
    for (size_t i = 0; i < LENGTH(inside); i++)
      CHECK(tgc_get_size(gc, reveal(starts[i])) == size);
  }
}

TEST("a pointer anywhere in a large block is found, across every slice") {
  enum { WORDS = 5000 };
  void **volatile array = new_block(WORDS * sizeof *array);
  for (size_t i = 0; i < WORDS; i++) array[i] = new_block(8);
  CHECK_SURVIVORS(1 + WORDS);
  CHECK(array);
}

TEST("small cells are zeroed when they are used again") {
  for (size_t size = 16; size <= 128; size += 16) {
    for (size_t i = 0; i < MANY; i++) memset(new_block(size), 255, size);
    churn(512, 4000); /* enough garbage for the heap to be tidied */
    collect();
    for (size_t i = 0; i < MANY; i++) {
      void *block = tgc_calloc(gc, 1, size);
      CHECK(block && is_zero(block, size));
    }
  }
}

TEST("a block that shrinks a little and grows again has lost its pointers") {
  enum { KEPT = 32 * KIB + 16, WHOLE = KEPT + MANY * sizeof(void *) };
  static hidden_t victims[MANY];
  char *volatile block = new_block(WHOLE);
  make_held(victims, (void *volatile *)(block + KEPT));
  CHECK(block = tgc_realloc(gc, block, KEPT));
  CHECK(block = tgc_realloc(gc, block, WHOLE));
  collect();
  CHECK_FREED(victims);
  CHECK(tgc_get_size(gc, block) == WHOLE);
}
