/* A random graph of 100 MB that stays alive. A walk through it rewires edges,
 * replaces labels and makes short-lived lists of where it might go. */
#include "../graph.h"

/* Picks the way on from a scratch list of the node's neighbours. */
static node_t *choose(const node_t *node) {
  size_t length = random_size(12, 3);
  node_t **list = bench_alloc(length * sizeof(node_t *));
  for (size_t i = 0; i < length; i++) list[i] = node->edges[i % EDGES];
  node_t *chosen = list[random_below(length)];
  bench_free(list);
  return chosen;
}

static void workload(void) {
  size_t count = graph_size();
  node_t *volatile here = build(count);

  for (size_t step = 0; step < count; step++) {
    uint64_t *label = make_label(step);
    check(here->label[step % LABEL_WORDS]);
    bench_free(here->label);
    here->label = label;
    node_t *there = choose(here);
    here->edges[random_below(EDGES)] = there->edges[random_below(EDGES)];
    here = there->next;
  }
  check_graph(here, count);
}
