/* Two of chapter 13's threads allocate from slabs that have holes in them. The
 * standard input has a line for each slab, with # for a block and . for a hole.
 * Prints each thread's hand, and then the slabs left on the class's list. */
#include "probe.h"

enum { CELLS = 8, CELL = TGC_SLAB / CELLS, SIZE = CELL - 8, MOST = 64 };

static void print_tags(const char *name, const unsigned char *tags) {
  printf("\"%s\":\"", name);
  for (int i = 0; i < CELLS; i++) putchar(tags[i] ? '#' : '.');
  putchar('"');
}

static void print_hand(const tgc_thread_t *thread) {
  const tgc_hand_t *hand = &thread->hands[tgc_class(CELL)];
  if (!hand->slab || hand->slab->cells != CELLS) abort();
  printf("{\"next\":%zu,", hand->next);
  print_tags("copy", hand->tags);
  putchar(',');
  print_tags("tags", hand->slab->tags);
  puts("}");
}

static void *second_thread(void *first) {
  if (tgc_attach(&gc) != 0) abort();
  tgc_alloc(&gc, SIZE);
  print_hand(first);
  print_hand(tgc_self.thread);
  for (tgc_slab_t *s = gc.classes[tgc_class(CELL)]; s; s = s->next) {
    putchar('{');
    print_tags("tags", s->tags);
    puts("}");
  }
  return NULL;
}

static void probe(void) {
  void *holes[MOST];
  int count = 0;
  tgc_pause(&gc);
  for (char cell; count < MOST && scanf(" %c", &cell) == 1;) {
    void *block = tgc_alloc(&gc, SIZE);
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
