#include "experiment.h"

static void experiment(void) {
  char local, *block = tgc_alloc(&gc, 100);
  tgc_free(&gc, &local);
  tgc_free(&gc, "a string");
  tgc_free(&gc, block + 1);
  printf("%zu bytes\n", tgc_get_size(&gc, block));
  tgc_free(&gc, block);
  printf("%zu bytes\n", tgc_get_size(&gc, block));
  tgc_free(&gc, block);
}
