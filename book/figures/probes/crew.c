/* One of chapter 13's markers gives work, and another finds it. One thread
 * plays both, so that the order is always the same. Blocks are numbered from
 * the oldest entry. */
#include "probe.h"

enum { BLOCKS = 8 };
static void *blocks[BLOCKS];
static tgc_crew_t crew = {.mutex = PTHREAD_MUTEX_INITIALIZER,
                          .change = PTHREAD_COND_INITIALIZER};
static tgc_t helper;

static void print_list(const tgc_range_t *list, size_t used) {
  int items = 0;
  putchar('[');
  for (size_t i = 0; i < used; i++)
    for (int n = 0; n < BLOCKS; n++) {
      if (list[i].low != (uintptr_t)blocks[n]) continue;
      separate(&items);
      printf("%d", n);
    }
  putchar(']');
}

static void print_lists(void) {
  printf("{\"first\":");
  print_list(gc.work, gc.work_used);
  printf(",\"pile\":");
  print_list(crew.pile, crew.piled);
  printf(",\"second\":");
  print_list(helper.work, helper.work_used);
  puts("}");
}

static void probe(void) {
  for (int n = 0; n < BLOCKS; n++) blocks[n] = tgc_alloc(&gc, 24);
  tgc_heap_clear_marks(&gc);
  for (int n = 0; n < BLOCKS; n++)
    tgc_shade(&gc, tgc_heap_find(&gc, blocks[n]));
  if (!tgc_work_grow(&helper)) abort();
  print_lists();
  tgc_give_work(&crew, &gc);
  print_lists();
  if (!crew.piled || !tgc_find_work(&crew, &helper)) abort();
  print_lists();
  tgc_work_free(&helper);
  tgc_blacken(&gc);
}
