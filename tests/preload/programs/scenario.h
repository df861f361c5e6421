/* Each program here is a set of scenarios, and runs the one that its argument
 * names. They know nothing of tgc, and most are also run on glibc's malloc. */
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(claim) ((claim) ? (void)0 : fail(__FILE__, __LINE__, #claim))

static inline void fail(const char *file, int line, const char *claim) {
  char text[512];
  snprintf(text, sizeof text, "%s:%d: failed: %s\n", file, line, claim);
  _exit(write(STDOUT_FILENO, text, strlen(text)) > 0 ? 1 : 2);
}

static const char *wanted;
static void (*chosen)(void);

/* glibc gives a constructor the arguments of main. */
#define SCENARIO(name)                                                         \
  static void name(void);                                                      \
  __attribute__((constructor)) static void offer_##name(int n, char **words) { \
    wanted = n > 1 ? words[1] : "";                                            \
    if (strcmp(wanted, #name) == 0) chosen = name;                             \
  }                                                                            \
  static void name(void)

int main(void) {
  CHECK(chosen);
  chosen();
  puts("done");
  return 0;
}

enum { BLOCKS = 200, SIZE = 72, PAGES = 1 << 16 };

static inline void wipe_stack(void) {
  char dead[1 << 13];
  explicit_bzero(dead, sizeof dead);
}

/* A collector makes a full collection before it refuses a request. */
static inline void collect(void) {
  wipe_stack();
  CHECK(!malloc(PTRDIFF_MAX / 2));
}

/* Collects, and then overwrites what was freed. */
static inline void churn(void) {
  collect();
  for (int i = 0; i < 10 * BLOCKS; i++) memset(malloc(SIZE), 0xdb, SIZE);
}

static inline void fill(char **table) {
  for (int i = 0; i < BLOCKS; i++) table[i] = memset(malloc(SIZE), i, SIZE);
}

static inline int count_lost(char **table) {
  int lost = 0;
  for (int i = 0; i < BLOCKS; i++)
    lost += malloc_usable_size(table[i]) < SIZE || table[i][0] != (char)i ||
            table[i][SIZE - 1] != (char)i;
  return lost;
}

static inline void check_kept_in(char **table) {
  fill(table);
  churn();
  CHECK(count_lost(table) == 0);
}

static inline void *map(size_t size, int flags) {
  void *memory =
      mmap(NULL, size, PROT_READ | PROT_WRITE, flags | MAP_ANONYMOUS, -1, 0);
  CHECK(memory != MAP_FAILED);
  return memory;
}

static inline pthread_t spawn(void *(*run)(void *), void *argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, run, argument) == 0);
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

static inline void reap(pid_t child) {
  int status;
  CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}
