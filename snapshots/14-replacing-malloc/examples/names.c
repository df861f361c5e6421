#include "experiment.h"

typedef struct {
  char *name;
} person_t;

static void say_goodbye(void *person) {
  printf("goodbye from %s\n", ((person_t *)person)->name);
}

static void experiment(void) {
  for (int i = 0; i < 100; i++) {
    person_t *person = tgc_alloc(&gc, sizeof *person);
    person->name = memcpy(tgc_alloc(&gc, 3), "me", 3);
    tgc_set_dtor(&gc, person, say_goodbye);
  }
  tgc_run(&gc);
}
