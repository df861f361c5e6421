/* Uses the installed library. It is compiled both as C and as C++. */
#include <stdio.h>
#include <tgc.h>

static struct {
  tgc_t gc;
  unsigned char after[4096]; /* where a tgc_t that had grown would spill */
} fenced;

static char *global;
static int destroyed;

static void count(void *block) {
  (void)block;
  destroyed++;
}

int main(void) {
  tgc_t *gc = &fenced.gc;
  memset(fenced.after, 0x5a, sizeof fenced.after);
  tgc_start(gc, NULL);
  global = tgc_strdup(gc, "global");
  char *local = tgc_strdup(gc, "local");
  for (int i = 0; i < 10000; i++)
    if (!tgc_alloc_opt(gc, 1000, 0, count)) return 1;
  tgc_run(gc);
  if (destroyed < 9900 || tgc_get_stats(gc).collections < 2) return 2;
  if (!tgc_get_size(gc, global) || !tgc_get_size(gc, local)) return 3;
  printf("%s %s ", global, local);
  tgc_stop(gc);
  printf("%d\n", destroyed);
  for (size_t i = 0; i < sizeof fenced.after; i++)
    if (fenced.after[i] != 0x5a) return 4;
  return 0;
}
