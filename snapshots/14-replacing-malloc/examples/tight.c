#include "experiment.h"

static void experiment(void) {
  char *volatile kept = tgc_alloc(&gc, 6000000);
  int made = 0;
  while (made < 100 && tgc_alloc(&gc, 500000)) made++;
  puts(kept && made == 100 ? "finished" : "out of memory");
}
