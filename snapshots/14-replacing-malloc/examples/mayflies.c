#include "experiment.h"

static void experiment(void) {
  void **volatile list = NULL;
  for (int i = 0; i < 500000; i++) {
    void **node = tgc_alloc(&gc, 16);
    *node = list;
    list = node;
  }
  for (int i = 0; i < 5000000; i++) tgc_alloc(&gc, 16);
}
