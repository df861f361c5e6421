/* Chapter 13 marks one batch of three blocks, A to C. Prints their words, what
 * was prefetched, the words that were gathered, and what became of the blocks
 * that those point to. */

/* A prefetch leaves nothing to observe, so we stand in for the instruction. */
static void prefetched(void *address);
#define __builtin_prefetch prefetched

#include "probe.h"

enum { BATCH = 3, WORDS = 4, BLOCKS = 8, LEAF = 4, BLACK = 5 };
static uintptr_t *blocks[BLOCKS];

/* Returns the block's letter, or 0 if the word does not point to one. */
static int letter(uintptr_t word) {
  for (int n = 0; n < BLOCKS; n++)
    if (word - (uintptr_t)blocks[n] < WORDS * sizeof word) return 'A' + n;
  return 0;
}

static void prefetched(void *address) {
  for (int n = 0; n < BLOCKS; n++) {
    if (letter((uintptr_t)address) == 'A' + n)
      printf("{\"block\":\"%c\"}\n", 'A' + n);
    if (address != tgc_tag(tgc_heap_find(&gc, blocks[n]))) continue;
    unsigned char tag = *(unsigned char *)address;
    printf("{\"tag\":\"%c\",\"marked\":%d,\"leaf\":%d}\n", 'A' + n,
           !!(tag & TGC_TAG_MARKED), !!(tag & TGC_TAG_LEAF));
  }
}

static void print_words(const char *name, const uintptr_t *words, int count) {
  printf("{\"%s\":[", name);
  for (int i = 0, items = 0; i < count; i++) {
    separate(&items);
    if (letter(words[i]))
      printf("\"%c\"", letter(words[i]));
    else
      printf("%d", (int)words[i]);
  }
  puts("]}");
}

static void make_batch(void) {
  static const char script[BATCH][WORDS + 1] = {"7D0E", "F4G0", "09H2"};
  for (int n = 0; n < BLOCKS; n++)
    blocks[n] = tgc_alloc_opt(&gc, WORDS * sizeof(uintptr_t),
                              n == LEAF ? TGC_LEAF : 0, NULL);
  for (int n = 0; n < BATCH; n++) {
    for (int i = 0; i < WORDS; i++) {
      int c = script[n][i];
      blocks[n][i] = c < 'A' ? (uintptr_t)c - '0' : (uintptr_t)blocks[c - 'A'];
    }
    print_words("words", blocks[n], WORDS);
  }
  tgc_heap_clear_marks(&gc);
  tgc_heap_set_mark(tgc_heap_find(&gc, blocks[BLACK]), true);
  for (int n = BATCH; n-- > 0;) tgc_shade(&gc, tgc_heap_find(&gc, blocks[n]));
}

static void probe(void) {
  make_batch();
  uintptr_t *gathered = (uintptr_t *)&gc.work[gc.work_used + TGC_BATCH_MOST];
  tgc_blacken_batch(&gc);
  int count = 0;
  while (letter(gathered[count])) count++;
  print_words("gathered", gathered, count);

  uintptr_t marked[BLOCKS], grey[BLOCKS];
  count = 0;
  for (int n = BATCH; n < BLOCKS; n++)
    if (tgc_heap_is_marked(tgc_heap_find(&gc, blocks[n])))
      marked[count++] = (uintptr_t)blocks[n];
  print_words("black", marked, count);
  for (size_t i = 0; i < gc.work_used; i++) grey[i] = gc.work[i].low;
  print_words("work", grey, (int)gc.work_used);
}
