/* One of chapter 11's quick collections, with two old slabs and a young one.
 * Prints their colours after the whitening, the marking and the sweep. */
#include "probe.h"

#include "trace.h"

enum { SLABS = 3, YOUNG = 2, CELLS = 10, FROM = 6, TO = 3 };

/* Records, which keep nothing alive. */
static tgc_block_t *records[SLABS][CELLS];
static void *volatile kept[YOUNG][CELLS];
static bool quick;

/* Each slab has its own size. The first cell is left out, because its address
 * is also the slab's, and the collector may leave that on the stack. */
static void fill(int slab) {
  size_t size = 24 + 16 * (size_t)slab;
  tgc_alloc(&gc, size);
  for (int i = 0; i < CELLS; i++) {
    void *block = tgc_alloc(&gc, size);
    records[slab][i] = tgc_heap_find(&gc, block);
    if (slab != YOUNG) kept[slab][i] = block;
  }
}

static void build(void) {
  for (int slab = 0; slab < YOUNG; slab++) fill(slab);
  tgc_run(&gc);
  fill(YOUNG);
  *(void **)kept[YOUNG - 1][FROM] = tgc_heap_address(records[YOUNG][TO]);
  /* Nothing leads to the old blocks now, so a full collection would take all.
   */
  memset((void *)kept, 0, sizeof kept);
}

static const char *colour(tgc_block_t *block) {
  if (!*tgc_tag(block)) return "freed";
  return tgc_heap_is_marked(block) ? "black" : "white";
}

static void print_slabs(void) {
  int slabs = 0;
  printf("{\"from\":%d,\"to\":%d,\"slabs\":[", FROM, TO);
  for (int slab = 0; slab < SLABS; slab++) {
    int items = 0;
    separate(&slabs);
    putchar('[');
    for (int i = 0; i < CELLS; i++) {
      separate(&items);
      printf("\"%s\"", colour(records[slab][i]));
    }
    putchar(']');
  }
  puts("]}");
}

static void entered(void *function) {
  (void)function;
}

static void left(void *function) {
  if (quick && (IS(function, tgc_heap_clear_marks) || IS(function, tgc_mark) ||
                IS(function, tgc_sweep)))
    print_slabs();
}

static void probe(void) {
  build();
  scrub();
  /* So small a heap would never be due, nor be granted an allowance. */
  gc.allocated = gc.allowance = SIZE_MAX / 2;
  quick = true;
  tgc_run_when_due(&gc);
  quick = false;
}
