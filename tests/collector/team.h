/* Threads that share the test's collector, and ways to keep them in step. */
#ifndef TEAM_H
#define TEAM_H

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "harness/suite.h"

static tgc_t *team_gc;
static atomic_int team_step;

static inline bool has_handler(int number) {
  struct sigaction action;
  CHECK(sigaction(number, NULL, &action) == 0);
  return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

/* Fails at once on a collector that could not stop a thread. */
static inline void share(void) {
  CHECK(tgc_share(gc) == 0 && has_handler(SIGPWR));
  team_gc = gc;
#ifdef SANITIZED
  tgc_use_statics(gc, 0); /* a sanitizer has megabytes; see share_statics */
#endif
}

/* For a test that keeps blocks in globals or thread-locals. */
static inline void share_statics(void) {
  share();
  tgc_use_statics(gc, 1);
}

static inline void attach(void) {
  CHECK(tgc_attach(gc) == 0);
}

static inline void *team_member(void *body) {
  gc = team_gc;
  ((void (*)(void))(uintptr_t)body)();
  return NULL;
}

/* The new thread has gc, but is not attached. */
static inline pthread_t spawn(void (*body)(void)) {
  pthread_t thread;
  void *argument = (void *)(uintptr_t)body;
  CHECK(pthread_create(&thread, NULL, team_member, argument) == 0);
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result = NULL;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

/* Lets other threads run. Nothing depends on how long it takes. */
static inline void nap(void) {
  nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

static inline void reach(int step) {
  team_step = step;
}

static inline void await(int step) {
  while (team_step < step) nap();
}

static inline size_t collections(void) {
  return tgc_get_stats(gc).collections;
}

static inline void hold(const hidden_t blocks[MANY],
                        void *volatile slots[MANY]) {
  for (size_t i = 0; i < MANY; i++) slots[i] = reveal(blocks[i]);
}

static atomic_bool team_resting;

static inline void collect_until_told(void) {
  for (; !team_resting; nap()) tgc_run(gc);
}

/* Calls body while another thread collects again and again. */
static inline void amid_collections(void (*body)(void)) {
  team_resting = false;
  pthread_t collector = spawn(collect_until_told);
  for (size_t before = collections(); collections() == before;) nap();
  body();
  team_resting = true;
  join(collector);
  tgc_check(gc);
}

/* A list whose nodes have many sizes, and say where they belong. */
typedef struct chain {
  struct chain *next;
  size_t seed;
  unsigned char pattern[];
} chain_t;

static inline size_t pattern_size(size_t seed) {
  return seed % 16 ? seed * 7 % 100 : seed % 600;
}

static inline chain_t *make_chain(size_t length) {
  chain_t *chain = NULL;
  for (size_t seed = 0; seed < length; seed++) {
    chain_t *node = tgc_alloc(gc, sizeof *node + pattern_size(seed));
    CHECK(node);
    node->next = chain;
    node->seed = seed;
    fill(node->pattern, pattern_size(seed), seed);
    chain = node;
  }
  return chain;
}

static inline void check_chain(chain_t *chain, size_t length) {
  for (size_t seed = length; seed-- > 0; chain = chain->next)
    CHECK_THAT(tgc_get_size(gc, chain) == sizeof *chain + pattern_size(seed) &&
                   chain->seed == seed &&
                   is_filled(chain->pattern, pattern_size(seed), seed),
               "node %zu of %zu was lost or damaged", seed, length);
}

#endif
