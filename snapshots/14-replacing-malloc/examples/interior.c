#include "experiment.h"

static int in_use = 1;

static void complain(void *block) {
  (void)block;
  if (!in_use) return;
  puts("collected while in use");
  exit(0);
}

static void experiment(void) {
  long *x = tgc_alloc_opt(&gc, 1000 * sizeof *x, 0, complain);
  for (long i = 0; i < 1000; i++) {
    x[i] = 7;
    tgc_alloc(&gc, 1000);
  }
  in_use = 0;
  puts("finished");
}
