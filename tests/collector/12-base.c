#include "harness/mortals.h"

TEST("tgc_base finds a block from any of its bytes, and from no other") {
  static const size_t sizes[] = {1,    15,   16,    17,      128,    129,
                                 8192, 8193, 50000, 2097152, 5000000};
  for (size_t i = 0; i < LENGTH(sizes); i++) {
    size_t size = sizes[i];
    char *volatile blocks[3] = {0};
    for (size_t b = 0; b < LENGTH(blocks); b++)
      CHECK(blocks[b] = tgc_alloc_opt(gc, size, TGC_LEAF, NULL));
    for (size_t b = 0; b < LENGTH(blocks); b++) {
      char *block = blocks[b], *beyond = tgc_base(gc, block + size);
      for (size_t at = 0; at < size; at += 1 + size / 2000)
        CHECK(tgc_base(gc, block + at) == block);
      CHECK(tgc_base(gc, block + size - 1) == block);
      CHECK(!beyond || beyond == block + size);
      CHECK(tgc_base(gc, (void *)((uintptr_t)block - 1)) != block);
    }
  }
}

TEST("an empty block is its own base") {
  char *block = tgc_alloc(gc, 0);
  CHECK(block && tgc_base(gc, block) == block && !tgc_base(gc, block + 1));
}

TEST("what is not in a block has no base") {
  char local = 0;
  CHECK(!tgc_base(gc, NULL) && !tgc_base(gc, &local));
  char *block = new_block(40), *shrunk = tgc_realloc(gc, new_block(48), 33);
  CHECK(!tgc_base(gc, NULL) && !tgc_base(gc, &local) && !tgc_base(gc, gc));
  CHECK(!tgc_base(gc, (void *)UINTPTR_MAX) && !tgc_base(gc, shrunk + 33));
  tgc_free(gc, block);
  CHECK(!tgc_base(gc, block) && !tgc_base(gc, block + 20));
  tgc_stop(gc);
  CHECK(!tgc_base(gc, shrunk));
}

static void find_then_free(mortal_t *mortal) {
  CHECK(tgc_base(gc, mortal->pattern) == mortal);
  tgc_free(gc, mortal);
  CHECK(!tgc_base(gc, mortal->pattern));
}

TEST("a dying block has a base until it is freed") {
  make_mortals(find_then_free);
  collect();
  CHECK_DEATHS(MANY - STRAYS);
}
