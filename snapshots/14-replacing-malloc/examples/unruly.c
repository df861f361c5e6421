#include "experiment.h"

static int destroyed;

static void misbehave(void *self) {
  tgc_alloc(&gc, 100);
  tgc_run(&gc);
  tgc_free(&gc, *(void **)self);
  tgc_free(&gc, self);
  if (++destroyed == 2000) puts("all 2000 destroyed");
  if (destroyed > 2000) puts("one too many");
}

static void experiment(void) {
  for (int i = 0; i < 1000; i++) {
    void **a = tgc_alloc_opt(&gc, sizeof *a, 0, misbehave);
    *a = NULL;
    void **b = tgc_alloc_opt(&gc, sizeof *b, 0, misbehave);
    *a = b;
    *b = a;
    if (i % 2) tgc_free(&gc, a);
  }
}
