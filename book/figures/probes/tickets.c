/* One of chapter 12's tickets: issued for a block, handed in when that dies,
 * and issued for another. */
#include "probe.h"

static tgc_weak_t references[2];
static tgc_block_t *records[2];
static int issued;

static void issue(void) {
  void *block = tgc_alloc(&gc, 40);
  records[issued] = tgc_heap_find(&gc, block);
  references[issued++] = tgc_weak(&gc, block);
}

static void print_ticket(void) {
  const tgc_ticket_t *ticket = &gc.tickets[(uint32_t)references[0]];
  int items = 0;
  if (ticket->block && ticket->block != records[issued - 1]) abort();
  printf("{\"issue\":%u,\"taken\":%d,\"references\":[", ticket->issue,
         ticket->block != NULL);
  for (int i = 0; i < issued; i++) {
    separate(&items);
    printf("{\"number\":%u,\"issue\":%u,\"leads\":%d}", (uint32_t)references[i],
           (uint32_t)(references[i] >> 32),
           tgc_strong(&gc, references[i]) != NULL);
  }
  puts("]}");
}

static void probe(void) {
  tgc_alloc(&gc, 40); /* the first cell's address is also the slab's */
  issue();
  print_ticket();
  scrub();
  tgc_run(&gc);
  print_ticket();
  issue();
  print_ticket();
}
