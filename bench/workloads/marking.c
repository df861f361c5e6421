/* Full collections of the large graph, all of which is alive, so that nearly
 * all their time goes on marking. Only they are timed. */
#include "../clock.h"
#include "../graph.h"

enum { COLLECTIONS = 5 };

static void workload(void) {
  size_t count = graph_size();
  node_t *volatile first = build(count);
  tgc_run(&bench_gc); /* starts the markers, and grows their work lists */
  double began = now();
  for (int i = 0; i < COLLECTIONS; i++) tgc_run(&bench_gc);
  fprintf(stderr, "timed: %.9f\n", (now() - began) / COLLECTIONS);
  check_graph(first, count);
}
