#include "canary.h"

static char *first, *last;

static void handle_first(void) {
  char *volatile copies[100] = {0};
  for (int i = 0; i < 90; i++) copies[i] = first;
  (void)copies[0];
}

static void experiment(void) {
  first = last = canary();
  for (int i = 0; i < BIRDS; i++) {
    char *next = canary();
    *(char **)last = next;
    last = next;
  }
  handle_first();
  first = NULL;
  tgc_run(&gc);
  puts(fallen > BIRDS / 2 ? "the old nodes have gone" : "the old nodes remain");
}
