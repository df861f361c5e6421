#include "canary.h"

static void set_up(void) {
  char bottom;
  tgc_start(&gc, &bottom);
}

static void experiment(void) {
  char *volatile birds[BIRDS];
  tgc_stop(&gc);
  set_up();
  for (int i = 0; i < BIRDS; i++) birds[i] = canary();
  report("above stk");
  (void)birds[0];
}
