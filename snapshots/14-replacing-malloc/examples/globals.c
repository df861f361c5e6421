#include "canary.h"

char *global[BIRDS];
_Thread_local char *per_thread[BIRDS];

static void experiment(void) {
  for (int i = 0; i < BIRDS; i++) global[i] = canary();
  report("in a global");
  for (int i = 0; i < BIRDS; i++) per_thread[i] = canary();
  report("in a thread-local");
}
