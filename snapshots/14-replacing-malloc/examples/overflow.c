#include "experiment.h"

static void experiment(void) {
  const char *volatile text = "sixteen letters!";
  char *copy = tgc_alloc(&gc, strlen(text));
  memcpy(copy, text, strlen(text) + 1);
  tgc_alloc(&gc, 1);
}
