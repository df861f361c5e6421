#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static void *volatile block;
static atomic_int ready;

static void *work(void *unused) {
  sigset_t all;
  block = malloc(1);
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, NULL);
  for (ready = 1; ready;) pause();
  return unused;
}

int main(void) {
  pthread_t worker;
  if (pthread_create(&worker, NULL, work, NULL) != 0) return 1;
  while (!ready) usleep(1000);
  for (int i = 0; i < 10000; i++) block = malloc(1000);
  return 0;
}
