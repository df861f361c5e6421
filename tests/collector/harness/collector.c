#include "collector.h"

#include "system.h"

_Thread_local tgc_t *gc;

/* What is known about gc: its stk, and the blocks that new_block has made. */
typedef struct {
  void *stk;
  hidden_t *blocks;
  size_t count, capacity;
} census_t;

static _Thread_local census_t census;

bool skip_statics;

static void start(void) {
  tgc_start(gc, census.stk);
#if CHAPTER >= 10
  if (skip_statics) tgc_use_statics(gc, 0);
#endif
}

void with_collector(tgc_t *instance, void (*body)(void)) {
  void (*volatile run)(void) = body;
  tgc_t *outer = gc;
  census_t outer_census = census;
  char bottom = 0;
  gc = instance;
  census = (census_t){.stk = &bottom};
  scrub_stack();
  start();
  run();
  tgc_stop(gc);
  free(census.blocks);
  gc = outer;
  census = outer_census;
}

void restart_at(const char *file, int line) {
  tgc_stop(gc);
  size_t held = system_usage().held;
  if (held) fail_at(file, line, "%zu bytes remain after tgc_stop", held);
  census.count = 0;
  start();
}

void *new_block(size_t size) {
  void *volatile block = tgc_alloc(gc, size);
  CHECK_THAT(block, "tgc_alloc gave NULL for %zu bytes", size);
  if (census.count == census.capacity) {
    census.capacity = 2 * census.capacity + MANY;
    census.blocks = realloc(census.blocks, census.capacity * sizeof(hidden_t));
    CHECK_THAT(census.blocks, "the tests themselves are out of memory");
  }
  hidden_t hidden = hide(memset(block, 0, size));
  block = NULL; /* on Windows, the next call's frame may never overwrite it */
  census.blocks[census.count++] = hidden;
  return reveal(hidden);
}

/* Returns whether the scenario got as far as the refusal. */
static bool refuse_in(void (*scenario)(void), size_t after, size_t count) {
  tgc_stop(gc);
  size_t refusals = system_usage().refusals;
  system_refuse(after, count);
  with_collector(gc, scenario);
  system_refuse(0, 0);
  CHECK_THAT(system_usage().held == 0,
             "memory remains after tgc_stop if request %zu is refused",
             after + 1);
  start();
  return system_usage().refusals > refusals;
}

void refuse_each_request(void (*scenario)(void)) {
  size_t after = 0;
  while (refuse_in(scenario, after, 1)) refuse_in(scenario, after++, SIZE_MAX);
  CHECK_THAT(after > 0, "tgc.c never asked the system for memory");
}

/* A reader's own Part I may have one. MinGW's weak functions are unreliable. */
#if CHAPTER < 7
#ifndef _WIN32
__attribute__((weak))
#endif
void tgc_check(tgc_t *instance) {
  (void)instance;
}
#endif

#if CHAPTER >= 3
bool is_alive(hidden_t block) {
#if CHAPTER >= 5
  return tgc_get_size(gc, reveal(block)) > 0;
#else
  return system_holds(reveal(block));
#endif
}

static int compare(const void *left, const void *right) {
  hidden_t a = *(const hidden_t *)left, b = *(const hidden_t *)right;
  return (a > b) - (a < b);
}

/* An address is in the census once for each time that it was handed out. */
static size_t count_survivors(void) {
  size_t alive = 0, distinct = 0;
  for (size_t i = 0; i < census.count; i++)
    if (is_alive(census.blocks[i])) census.blocks[alive++] = census.blocks[i];
  if (alive) qsort(census.blocks, alive, sizeof(hidden_t), compare);
  for (size_t i = 0; i < alive; i++)
    if (i == 0 || census.blocks[i] != census.blocks[distinct - 1])
      census.blocks[distinct++] = census.blocks[i];
  return census.count = distinct;
}
#endif

#if CHAPTER >= 2
size_t collect_through(size_t (*caller)(tgc_t *, entry_t *, const void *),
                       const void *argument) {
  scrub_stack();
#if CHAPTER == 2
  return caller(gc, (entry_t *)tgc_count_reachable, argument);
#else
  caller(gc, (entry_t *)tgc_run, argument);
  return count_survivors();
#endif
}

size_t collect(void) {
  scrub_stack();
#if CHAPTER == 2
  return tgc_count_reachable(gc);
#else
  tgc_run(gc);
  return count_survivors();
#endif
}

void check_survivors_at(const char *file, int line, size_t kept) {
  size_t found = collect();
  if (found < kept)
    fail_at(file, line, "%zu blocks are reachable, but only %zu were kept",
            kept, found);
  if (found > kept + STRAYS)
    fail_at(file, line, "only %zu blocks are reachable, but %zu were kept",
            kept, found);
}
#endif
