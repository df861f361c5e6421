#include "experiment.h"

static int percent_kept(int flags) {
  uintptr_t *log = tgc_calloc(&gc, 1000, sizeof *log);
  tgc_set_flags(&gc, log, flags);
  for (int i = 0; i < 1000; i++) log[i] = (uintptr_t)tgc_alloc(&gc, 8);
  tgc_run(&gc);
  int kept = 0;
  for (int i = 0; i < 1000; i++) kept += tgc_get_size(&gc, (void *)log[i]) > 0;
  return kept / 10;
}

static void experiment(void) {
  printf("as a leaf: %d%% kept\n", percent_kept(TGC_LEAF));
  printf("otherwise: %d%% kept\n", percent_kept(0));
}
