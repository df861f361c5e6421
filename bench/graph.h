/* A random graph, which two workloads share. */
#ifndef BENCH_GRAPH_H
#define BENCH_GRAPH_H

#include "workload.h"

enum { EDGES = 4, LABEL_WORDS = 4, FEATURES = 12 };

typedef struct node {
  struct node *next; /* a ring through every node, so that none is ever lost */
  struct node *edges[EDGES];
  uint64_t *label;
  double features[FEATURES];
} node_t;

static uint64_t *make_label(uint64_t value) {
  uint64_t *label = bench_alloc_leaf(LABEL_WORDS * sizeof *label);
  for (int i = 0; i < LABEL_WORDS; i++) label[i] = value + (uint64_t)i;
  return label;
}

static node_t *build(size_t count) {
  node_t **volatile nodes = bench_alloc(count * sizeof(node_t *));
  for (size_t i = 0; i < count; i++) {
    node_t *node = bench_alloc(sizeof *node);
    *node = (node_t){.features = {(double)i}};
    nodes[i] = node;
    node->label = make_label(i);
  }
  for (size_t i = 0; i < count; i++) {
    nodes[i]->next = nodes[(i + 1) % count];
    for (int e = 0; e < EDGES; e++)
      nodes[i]->edges[e] = nodes[random_below(count)];
  }
  node_t *first = nodes[0];
  bench_free(nodes);
  return first;
}

/* How many nodes make 100 MB at scale 1. */
static size_t graph_size(void) {
  return scaled(100000000 / (sizeof(node_t) + LABEL_WORDS * sizeof(uint64_t)));
}

static void check_graph(const node_t *node, size_t count) {
  for (size_t i = 0; i < count; i++, node = node->next)
    check(node->label[0] + (uint64_t)node->features[0]);
}

#endif
