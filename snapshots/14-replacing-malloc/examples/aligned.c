#include "experiment.h"

static void experiment(void) {
  for (size_t align = 64; align <= 1 << 26; align <<= 10) {
    char *block = tgc_alloc_aligned(&gc, align, 100);
    printf("%zu: remainder %zu, size %zu\n", align, (size_t)block % align,
           tgc_get_size(&gc, tgc_base(&gc, block + 50)));
  }
}
