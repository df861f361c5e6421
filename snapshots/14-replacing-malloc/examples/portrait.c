#include "experiment.h"

static void **volatile kept;

static void **node(void *next, size_t size) {
  void **block = tgc_alloc(&gc, size);
  *block = next;
  return block;
}

static void build(void) {
  kept = node(node(tgc_alloc_opt(&gc, 100, TGC_LEAF, NULL), 24), 24);
  void **ring = node(NULL, 40);
  *ring = node(ring, 40);
}

static void experiment(void) {
  void (*volatile call)(void) = build;
  call();
  if (tgc_dump(&gc, "heap.dot") != 0) perror("heap.dot");
  tgc_print_why(&gc, kept[0]);
}
