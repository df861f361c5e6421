/* Runs chapter 12's Lisp on the standard input, and prints each chain that
 * tgc_why gives it. */
#include "probe.h"

static long print_chain(const tgc_link_t *chain, long length);
#define tgc_why(gc, ptr, chain, room)                                          \
  print_chain(chain, tgc_why(gc, ptr, chain, room))

#include "lisp.h"

static long print_chain(const tgc_link_t *chain, long length) {
  for (long i = 0; i < length; i++) {
    value_t *value = chain[i].block;
    printf("{\"from\":\"%s\",\"kind\":\"%s\"",
           i ? "block" : tgc_kinds[chain->kind],
           is(value, PAIR)       ? "pair"
           : is(value, FUNCTION) ? "function"
                                 : "other");
    if (is(value, PAIR) && is(value->car, SYMBOL))
      printf(",\"binds\":\"%s\"", value->car->name);
    if (is(value, PAIR) && is(value->car, NUMBER))
      printf(",\"holds\":%lld", value->car->number);
    puts("}");
  }
  return length;
}

static void probe(void) {
  symbols = tgc_calloc(&gc, BUCKETS, sizeof(value_t *));
  interpret();
}
