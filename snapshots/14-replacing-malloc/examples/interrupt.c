#include <pthread.h>
#include <signal.h>
#include <stdio.h>

static _Thread_local volatile sig_atomic_t heard;

static void handler(int number) {
  heard = number;
}

static void *spin(void *unused) {
  while (!heard) continue;
  puts("the spinner heard it");
  return unused;
}

int main(void) {
  pthread_t spinner;
  signal(SIGUSR1, handler);
  if (pthread_create(&spinner, NULL, spin, NULL) != 0) return 1;
  pthread_kill(spinner, SIGUSR1);
  pthread_join(spinner, NULL);
  puts(heard ? "so did main" : "main did not");
  return 0;
}
