#include "canary.h"

static void experiment(void) {
  char **cage = calloc(BIRDS, sizeof *cage);
  if (!cage || tgc_add_roots(&gc, cage, BIRDS * sizeof *cage) != 0) exit(1);
  for (int i = 0; i < BIRDS; i++) cage[i] = canary();
  report("in memory from malloc");
  tgc_remove_roots(&gc, cage);
  free(cage);
}
