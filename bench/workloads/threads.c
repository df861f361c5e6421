/* A server, whose BENCH_THREADS threads divide a fixed number of requests. Each
 * request is a list of strings, and looks up a record in a shared table. Some
 * replace the record, and some are left for any other thread to finish.
 *
 * A request depends only on its number. Every request and record is digested
 * once, and the digests are added, so the order does not affect the sum. */
#include <pthread.h>
#include <stdatomic.h>

#include "../workload.h"

enum { LOCKS = 256, TRAYS = 1024 };

typedef struct field {
  struct field *next;
  size_t length;
  char *text;
} field_t;

typedef struct {
  size_t key;
  field_t *fields;
  uint64_t counters[6];
} record_t;

typedef struct {
  pthread_t id;
  size_t first;
  uint64_t sum;
} worker_t;

static size_t records, requests;
static record_t **table;
static _Atomic(field_t *) trays[TRAYS];
static struct { _Alignas(64) pthread_mutex_t mutex; } locks[LOCKS];

static uint64_t scramble(uint64_t value) {
  value = (value ^ value >> 31) * 0x9e3779b97f4a7c15u;
  return value ^ value >> 29;
}

static size_t draw(uint64_t *state, size_t limit) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (size_t)((*state >> 32) * limit >> 32);
}

/* Most strings have 8 to 127 bytes, and one in fifty has up to 2 KB. */
static field_t *make_fields(uint64_t *state, size_t count) {
  field_t *fields = NULL;
  while (count-- > 0) {
    size_t base = (size_t)(draw(state, 50) ? 8 : 128) << draw(state, 4);
    size_t length = base + draw(state, base);
    char *text = bench_alloc_leaf(length);
    memset(text, 'a' + (int)draw(state, 26), length);
    field_t *field = bench_alloc(sizeof *field);
    *field = (field_t){fields, length, text};
    fields = field;
  }
  return fields;
}

/* Digests a list, and drops it. */
static uint64_t finish_fields(field_t *field) {
  uint64_t digest = 0;
  for (field_t *next; field; field = next) {
    next = field->next;
    uint64_t letter = (uint64_t)field->text[field->length / 2];
    digest = scramble(digest + field->length + letter);
    bench_free(field->text);
    bench_free(field);
  }
  return digest;
}

static record_t *make_record(uint64_t *state, size_t key) {
  field_t *fields = make_fields(state, 1 + draw(state, 3));
  record_t *record = bench_alloc(sizeof *record);
  *record = (record_t){.key = key, .fields = fields};
  return record;
}

static uint64_t finish_record(record_t *record) {
  uint64_t digest = record->counters[0] + finish_fields(record->fields);
  bench_free(record);
  return digest;
}

static uint64_t serve(size_t number) {
  uint64_t state = scramble(number + 1);
  field_t *request = make_fields(&state, 2 + draw(&state, 12));
  size_t key = draw(&state, records);
  record_t *fresh = draw(&state, 4) ? NULL : make_record(&state, key);

  pthread_mutex_lock(&locks[key % LOCKS].mutex);
  record_t *found = table[key];
  uint64_t sum = scramble(found->key);
  found->counters[0]++;
  if (fresh) table[key] = fresh;
  pthread_mutex_unlock(&locks[key % LOCKS].mutex);

  if (fresh) sum += finish_record(found);
  if (draw(&state, 4) == 0)
    request = atomic_exchange(&trays[draw(&state, TRAYS)], request);
  return sum + finish_fields(request);
}

static void *work(void *argument) {
  worker_t *worker = argument;
  uint64_t sum = 0;
  for (size_t n = worker->first; n < requests; n += BENCH_THREADS)
    sum += serve(n);
  worker->sum = sum;
  return NULL;
}

static void workload(void) {
  if (RAW_SHARE() != 0) fail("cannot share the collector");
  records = scaled(80000);
  requests = scaled(800000);
  table = bench_alloc(records * sizeof(record_t *));
  for (size_t i = 0; i < records; i++) table[i] = make_record(&random_state, i);
  for (int i = 0; i < LOCKS; i++) pthread_mutex_init(&locks[i].mutex, NULL);

  worker_t workers[BENCH_THREADS];
  for (size_t i = 0; i < BENCH_THREADS; i++) {
    workers[i].first = i;
    if (pthread_create(&workers[i].id, NULL, work, &workers[i]) != 0)
      fail("cannot start a thread");
  }
  uint64_t sum = 0;
  for (size_t i = 0; i < BENCH_THREADS; i++) {
    pthread_join(workers[i].id, NULL);
    sum += workers[i].sum;
  }
  for (size_t i = 0; i < TRAYS; i++) sum += finish_fields(trays[i]);
  for (size_t i = 0; i < records; i++) sum += finish_record(table[i]);
  check(sum);
}
