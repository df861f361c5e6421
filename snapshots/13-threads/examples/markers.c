#include <stdlib.h>

#include "experiment.h"

#ifndef NODES
#define NODES 2000000
#endif

static void experiment(void) {
  void ***nodes = tgc_alloc(&gc, NODES * sizeof *nodes);
  for (int i = 0; i < NODES; i++) nodes[i] = tgc_alloc(&gc, 4 * sizeof(void *));
  for (int i = 0; i < NODES; i++)
    for (int j = 0; j < 4; j++) nodes[i][j] = nodes[rand() % NODES];
  void *volatile root = nodes[0];
  tgc_free(&gc, nodes);
  double before = tgc_get_stats(&gc).total_pause;
  for (int i = 0; i < 5; i++) tgc_run(&gc);
  tgc_stats_t after = tgc_get_stats(&gc);
  printf("%zu MB in %.0f ms\n", after.live_bytes >> 20,
         (after.total_pause - before) / 5 * 1000);
  (void)root;
}
