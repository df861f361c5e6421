#include "canary.h"

static void experiment(void) {
  char *volatile middles[BIRDS], *volatile ends[BIRDS];
  for (int i = 0; i < BIRDS; i++) middles[i] = canary() + BIRD_SIZE / 2;
  report("by the middle");
  for (int i = 0; i < BIRDS; i++) {
    ends[i] = canary() + BIRD_SIZE;
    tgc_alloc(&gc, BIRD_SIZE);
  }
  report("by the end");
  (void)middles[0], (void)ends[0];
}
