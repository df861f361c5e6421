/* To the collector, the running fiber's stack is the thread's. */
#include "harness/suite.h"

#ifdef _WIN32
#include <windows.h>

static hidden_t outer[MANY], inner[MANY];
static void *first;

static void WINAPI collect_on_a_fiber(void *unused) {
  void *volatile held[MANY] = {unused};
  make_held(inner, held);
  collect();
  CHECK_KEPT(inner);
  SwitchToFiber(first);
}

static void visit_a_fiber(void) {
  first = ConvertThreadToFiber(NULL);
  void *fiber = CreateFiber(0, collect_on_a_fiber, NULL);
  CHECK(first && fiber);
  SwitchToFiber(fiber);
  DeleteFiber(fiber);
}

TEST("a fiber keeps its own blocks, and those of frames that have been added") {
  void *volatile held[MANY] = {0};
  make_held(outer, held);
  CHECK(tgc_add_roots(gc, (void *)held, sizeof held) == 0);
  visit_a_fiber();
  CHECK_KEPT(outer);
}
#endif
