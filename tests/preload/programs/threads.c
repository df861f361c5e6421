/* Threads, signals and processes, while collections go on. */
#include "scenario.h"

#include <sched.h>
#include <spawn.h>
#include <threads.h>
#include <time.h>

static atomic_int ready, finished;
static _Thread_local char *local[BLOCKS];

static void await(atomic_int *count, int least) {
  while (*count < least) usleep(100);
}

static void *work(void *result) {
  char *table[BLOCKS];
  fill(local);
  for (int i = 0; i < 3; i++) check_kept_in(table);
  CHECK(count_lost(local) == 0);
  return result;
}

static void *hold(void *unused) {
  char *table[BLOCKS];
  fill(table);
  fill(local);
  ready++;
  await(&finished, 1);
  CHECK(count_lost(table) == 0 && count_lost(local) == 0);
  return unused;
}

static void collect_beside(void *(*run)(void *)) {
  pthread_t thread = spawn(run, NULL);
  await(&ready, 1);
  churn();
  finished = 1;
  join(thread);
}

SCENARIO(posix_threads) {
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) threads[i] = spawn(work, strdup("result"));
  for (int i = 0; i < 4; i++) CHECK(strcmp(join(threads[i]), "result") == 0);
}

static int work_c11(void *unused) {
  work(unused);
  return -7;
}

SCENARIO(c11_threads) {
  thrd_t threads[3];
  for (int i = 0; i < 3; i++)
    CHECK(thrd_create(&threads[i], work_c11, NULL) == thrd_success);
  for (int i = 0, result; i < 3; i++)
    CHECK(thrd_join(threads[i], &result) == thrd_success && result == -7);
}

static void swap(char **a, char **b) {
  for (int i = 0; i < BLOCKS; i++) {
    char *other = a[i];
    a[i] = b[i];
    b[i] = other;
  }
}

/* It never allocates, and moves pointers between the heap and its stack. */
static void *juggle(void *table) {
  char *held[BLOCKS] = {0};
  for (ready++; !finished; swap(table, held)) swap(table, held);
  return table;
}

SCENARIO(thread_that_only_moves_pointers) {
  char **table = calloc(BLOCKS, sizeof *table);
  fill(table);
  pthread_t thread = spawn(juggle, table);
  await(&ready, 1);
  for (int i = 0; i < 20; i++) collect();
  finished = 1;
  CHECK(count_lost(join(thread)) == 0);
}

SCENARIO(thread_on_a_block) {
  pthread_attr_t how;
  pthread_t thread;
  pthread_attr_init(&how);
  pthread_attr_setstack(&how, valloc(4 * PAGES), 4 * PAGES);
  CHECK(pthread_create(&thread, &how, work, NULL) == 0);
  pthread_attr_destroy(&how);
  work(NULL);
  join(thread);
}

static void *idle(void *unused) {
  await(&finished, 1);
  return unused;
}

/* pthread_getattr_np allocates while it holds a lock of the thread's. */
SCENARIO(asking_about_a_new_thread) {
  for (int i = 0; i < 100; i++) {
    finished = 0;
    pthread_t thread = spawn(idle, NULL);
    for (int j = 0; j < 200; j++) {
      pthread_attr_t about;
      CHECK(pthread_getattr_np(thread, &about) == 0);
      pthread_attr_destroy(&about);
    }
    finished = 1;
    join(thread);
  }
  collect();
}

static void *block_everything(void *unused) {
  sigset_t all;
  memset(&all, 0xff, sizeof all);
  CHECK(pthread_sigmask(SIG_SETMASK, &all, NULL) == 0);
  CHECK(sigprocmask(SIG_BLOCK, &all, NULL) == 0);
  CHECK(sigprocmask(-1, &all, NULL) == -1 && errno == EINVAL);
  CHECK(pthread_sigmask(SIG_BLOCK, NULL, &all) == 0);
  CHECK(sigismember(&all, SIGTERM));
  return hold(unused);
}

SCENARIO(blocked_signals) {
  collect_beside(block_everything);
}

static void *wait_for_signal(void *set) {
  int number;
  ready++;
  CHECK(sigwait(set, &number) == 0 && number == SIGUSR1);
  return NULL;
}

static void collect_beside_sigwait(sigset_t *set) {
  pthread_sigmask(SIG_BLOCK, set, NULL);
  pthread_t thread = spawn(wait_for_signal, set);
  await(&ready, 1);
  for (int i = 0; i < 10; i++) usleep(1000), collect();
  pthread_kill(thread, SIGUSR1);
  join(thread);
}

SCENARIO(sigwait_for_a_full_set) {
  sigset_t set;
  sigfillset(&set);
  collect_beside_sigwait(&set);
}

SCENARIO(sigwait_for_a_set_made_by_a_loop) {
  sigset_t set;
  sigemptyset(&set);
  for (int number = 1; number < 32; number++) sigaddset(&set, number);
  collect_beside_sigwait(&set);
}

SCENARIO(handlers_reset) {
  for (int number = 1; number < 32; number++) {
    signal(number, SIG_DFL);
    sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
  }
  collect_beside(hold);
}

/* This is what a call of signal becomes under -std=c99 or -std=c11. */
SCENARIO(handlers_reset_in_strict_c) {
  for (int number = 1; number < 32; number++) __sysv_signal(number, SIG_DFL);
  collect_beside(hold);
}

static void *outlive(void *first) {
  join((pthread_t)first);
  check_kept_in(map(PAGES, MAP_PRIVATE));
  puts("done");
  return NULL;
}

SCENARIO(main_thread_exits_first) {
  spawn(outlive, (void *)pthread_self());
  pthread_exit(NULL);
}

static void *allocate_holding_stderr(void *unused) {
  flockfile(stderr);
  ready++;
  for (int i = 0; i < 200; i++) usleep(100), free(malloc(SIZE));
  collect();
  funlockfile(stderr);
  return unused;
}

SCENARIO(logging_while_a_thread_holds_stderr) {
  collect_beside(allocate_holding_stderr);
}

static void *bustle(void *unused) {
  for (ready++; !finished; usleep(200)) {
    free(realloc(malloc(SIZE), 20000));
    memset(malloc(100000), 0xdb, 100000);
  }
  return unused;
}

static void repeat_beside(void (*act)(void), void *(*one)(void *),
                          void *(*two)(void *)) {
  pthread_t threads[] = {spawn(one, NULL), spawn(two, NULL)};
  await(&ready, 2);
  for (int i = 0; i < 10; i++) act(), collect();
  finished = 1;
  join(threads[0]);
  join(threads[1]);
}

static void fork_and_work(void) {
  fill(local);
  pid_t child = fork();
  if (child == 0) {
    churn();
    CHECK(count_lost(local) == 0);
    finished = 1;
    join(spawn(hold, NULL));
    _exit(0);
  }
  reap(child);
}

SCENARIO(fork_among_threads) {
  repeat_beside(fork_and_work, bustle, bustle);
}

static void start_programs(void) {
  char *words[] = {"true", NULL};
  pid_t child = vfork();
  if (child == 0) execv("/bin/true", words), _exit(1);
  reap(child);
  CHECK(posix_spawnp(&child, *words, NULL, NULL, words, environ) == 0);
  reap(child);
}

SCENARIO(vfork_and_spawn_among_threads) {
  repeat_beside(start_programs, bustle, bustle);
}

static void *collect_for_ever(void *unused) {
  for (;; ready++) collect();
  return unused;
}

SCENARIO(exec_among_threads) {
  spawn(collect_for_ever, NULL);
  await(&ready, 3);
  execl("/proc/self/exe", "threads", "posix_threads", NULL);
  CHECK(!"exec");
}

/* A library that starts before tgc may guard its own lock against fork. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

static void lock_library(void) {
  pthread_mutex_lock(&library_lock);
}

static void unlock_library(void) {
  pthread_mutex_unlock(&library_lock);
}

static void start_library(int count, char **words, char **variables) {
  environ = variables; /* as it is by the time that a real library starts */
  if (count > 1 && strstr(words[1], "library"))
    pthread_atfork(lock_library, unlock_library, unlock_library);
}

__attribute__((section(".preinit_array"),
               used)) static void (*preinit)(int, char **,
                                             char **) = start_library;

static void *use_library(void *unused) {
  for (ready++; !finished; usleep(100)) {
    lock_library();
    usleep(1000);
    free(malloc(SIZE));
    unlock_library();
  }
  return unused;
}

SCENARIO(fork_while_a_library_allocates_under_its_lock) {
  repeat_beside(fork_and_work, use_library, bustle);
}

/* As getline does, when it has to wait for a long line. */
static void *allocate_holding_a_stream(void *unused) {
  for (ready++; !finished; usleep(100)) {
    flockfile(stdin);
    usleep(1000);
    free(malloc(SIZE));
    funlockfile(stdin);
  }
  return unused;
}

static void *flush_streams(void *unused) {
  for (ready++; !finished; usleep(100)) fflush(NULL);
  return unused;
}

/* fork takes the lock on the list of streams, after its handlers have run. */
SCENARIO(fork_while_streams_are_in_use) {
  repeat_beside(fork_and_work, allocate_holding_a_stream, flush_streams);
}
