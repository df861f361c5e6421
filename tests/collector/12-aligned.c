#include "harness/suite.h"

static char *new_aligned(size_t alignment, size_t size) {
  char *block = tgc_alloc_aligned(gc, alignment, size);
  CHECK_THAT(block && (uintptr_t)block % alignment == 0 &&
                 tgc_get_size(gc, block) == size &&
                 tgc_base(gc, block + size / 2) == block,
             "%zu bytes aligned to %zu gave %p, of %zu bytes", size, alignment,
             (void *)block, tgc_get_size(gc, block));
  return block;
}

/* Only the two ends, so that big blocks stay cheap. */
static size_t end_of(size_t size) {
  return size / 2 < 100 ? size / 2 : 100;
}

static void check_alignment(size_t alignment) {
  const size_t sizes[] = {0,
                          1,
                          15,
                          16,
                          17,
                          33,
                          96,
                          97,
                          127,
                          128,
                          129,
                          1000,
                          8176,
                          8192,
                          8193,
                          16384,
                          16385,
                          100000,
                          2097152,
                          2097153,
                          alignment - 1,
                          alignment,
                          alignment + 1};
  char *volatile blocks[2 * LENGTH(sizes)] = {0};
  for (size_t i = 0; i < LENGTH(blocks); i++) {
    size_t size = sizes[i / 2], end = end_of(size);
    churn(1, size % 20000); /* so that the next free cell is not the first */
    blocks[i] = fill(new_aligned(alignment, size), end, i);
    fill(blocks[i] + size - end, end, i);
  }
  collect();
  tgc_check(gc);
  for (size_t i = 0; i < LENGTH(blocks); i++) {
    size_t size = sizes[i / 2], end = end_of(size);
    CHECK(tgc_base(gc, blocks[i]) == blocks[i]);
    CHECK(is_filled(blocks[i], end, i));
    CHECK(is_filled(blocks[i] + size - end, end, i));
    tgc_free(gc, blocks[i]);
  }
  CHECK_NOTHING_REMAINS();
}

TEST("every alignment up to 8 MB works with every awkward size") {
  for (size_t alignment = 1; alignment <= (size_t)8 * MIB; alignment *= 2)
    check_alignment(alignment);
}

TEST("an alignment must be a power of two") {
  static const size_t wrong[] = {0, 3, 12, 24, 48, 4097, SIZE_MAX};
  for (size_t i = 0; i < LENGTH(wrong); i++) {
    errno = 0;
    CHECK(!tgc_alloc_aligned(gc, wrong[i], 8) && errno == EINVAL);
  }
}

TEST("an impossible size or alignment gives ENOMEM, and does no harm") {
  static const size_t huge[] = {SIZE_MAX, SIZE_MAX - 4095, PTRDIFF_MAX};
  for (size_t alignment = 1; alignment; alignment *= 2) {
    for (size_t i = 0; i < LENGTH(huge); i++) {
      errno = 0;
      CHECK(!tgc_alloc_aligned(gc, alignment, huge[i]) && errno == ENOMEM);
    }
    errno = 0;
    if (alignment > SIZE_MAX / 4)
      CHECK(!tgc_alloc_aligned(gc, alignment, 1) && errno == ENOMEM);
  }
  churn(MANY, 24);
  CHECK(tgc_get_stats(gc).used_bytes <= (size_t)MANY * 48);
}

TEST("aligned blocks are scanned and collected like any others") {
  static hidden_t aligned[MANY], children[MANY];
  void *volatile slots[MANY] = {0};
  for (size_t i = 0; i < MANY; i++) {
    void **block = (void **)new_aligned((size_t)32 << i % 8, 3 * sizeof *block);
    slots[i] = &block[1];
    aligned[i] = hide(block);
    children[i] = hide(block[2] = new_block(24));
  }
  collect();
  CHECK(tgc_base(gc, slots[0]) == reveal(aligned[0]));
  CHECK_KEPT(aligned);
  CHECK_KEPT(children);
  for (size_t i = 0; i < MANY; i++) slots[i] = NULL;
  collect();
  CHECK_FREED(aligned);
  CHECK_FREED(children);
}

TEST("an aligned block can be resized") {
  static const size_t sizes[] = {1, 100, 101, 128, 4096, 9000, 16384, 40000};
  for (size_t alignment = 32; alignment <= MIB; alignment *= 2)
    for (size_t i = 0; i < LENGTH(sizes); i++) {
      void *block = fill(new_aligned(alignment, 100), 100, i);
      block = tgc_realloc(gc, block, sizes[i]);
      CHECK(tgc_get_size(gc, block) == sizes[i]);
      CHECK(is_filled(block, sizes[i] < 100 ? sizes[i] : 100, i));
      tgc_free(gc, block);
    }
  tgc_check(gc);
}

/* One block is live at a time, so a small heap would do. */
static void check_bounded(bool freeing) {
  for (size_t alignment = 64; alignment <= (size_t)4 * MIB; alignment *= 2) {
    tgc_use_statics(gc, 0);
    for (size_t i = 0; i < 300; i++) {
      void *block = new_aligned(alignment, 100);
      if (freeing) tgc_free(gc, block);
      size_t heap = tgc_get_stats(gc).heap_bytes;
      CHECK_THAT(heap <= (size_t)64 * MIB,
                 "%zu blocks aligned to %zu have made a heap of %zu MB", i + 1,
                 alignment, heap / MIB);
    }
    CHECK_NOTHING_REMAINS();
  }
}

TEST("freeing aligned blocks makes room for more") {
  check_bounded(true);
}

TEST("dropping aligned blocks makes room for more") {
  check_bounded(false);
}
