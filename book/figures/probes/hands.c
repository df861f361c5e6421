/* Two of chapter 13's threads allocate from slabs that have holes in them. The
 * standard input has a line for each slab, with # for a block and . for a hole.
 * Prints each thread's hand, and then the slabs left on the class's list. */
#include "probe.h"

enum { CELLS = 8, CELL = TGC_SLAB / CELLS, SIZE = CELL - 8, MOST = 64 };

/* The first block of each slab, in the order of the input. */
static void *firsts[MOST / CELLS];

static void print_slab(const tgc_slab_t *slab) {
  int line = 0;
  while (firsts[line] != slab->memory) line++;
  printf("\"line\":%d,\"tags\":\"", line);
  for (int i = 0; i < CELLS; i++) putchar(slab->tags[i] ? '#' : '.');
  puts("\"}");
}

static void print_hand(const tgc_thread_t *thread) {
  const tgc_hand_t *hand = &thread->hands[tgc_class(CELL)];
  if (!hand->slab || hand->slab->cells != CELLS) abort();
  printf("{\"free\":\"");
  for (int i = 0; i < CELLS; i++) putchar(hand->free[0] >> i & 1 ? '1' : '0');
  printf("\",");
  print_slab(hand->slab);
}

static void *second_thread(void *first) {
  if (tgc_attach(&gc) != 0) abort();
  tgc_alloc(&gc, SIZE);
  print_hand(first);
  print_hand(tgc_self.thread);
  for (tgc_slab_t *s = gc.classes[tgc_class(CELL)]; s; s = s->next) {
    putchar('{');
    print_slab(s);
  }
  return NULL;
}

static void probe(void) {
  void *holes[MOST];
  int count = 0, made = 0;
  tgc_pause(&gc);
  for (char cell; made < MOST && scanf(" %c", &cell) == 1; made++) {
    void *block = tgc_alloc(&gc, SIZE);
    if (made % CELLS == 0) firsts[made / CELLS] = block;
    if (cell == '.') holes[count++] = block;
  }
  while (count > 0) tgc_free(&gc, holes[--count]);
  tgc_merge(&gc, 0);

  pthread_t second;
  if (tgc_share(&gc) != 0) abort();
  tgc_alloc(&gc, SIZE);
  tgc_alloc(&gc, SIZE);
  if (pthread_create(&second, NULL, second_thread, tgc_self.thread)) abort();
  pthread_join(second, NULL);
}
