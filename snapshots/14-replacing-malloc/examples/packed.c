#include "canary.h"

static void experiment(void) {
  volatile struct __attribute__((packed)) {
    char kind;
    char *birds[BIRDS];
  } *cage = tgc_alloc(&gc, sizeof *cage);
  for (int i = 0; i < BIRDS; i++) cage->birds[i] = canary();
  report("in a packed struct");
  (void)cage->kind;
}
