#include <stdio.h>

#include "tgc.h"

int main(void) {
  int rounds = 0;
  for (void *block = &rounds; block && rounds < 100; rounds++) {
    tgc_t gc;
    tgc_start(&gc, &rounds);
    block = tgc_alloc(&gc, 1);
    tgc_stop(&gc);
  }
  puts(rounds == 100 ? "finished" : "out of memory");
  return 0;
}
