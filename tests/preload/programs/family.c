/* What glibc documents of malloc and its relatives. */
#include "scenario.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <locale.h>
#include <regex.h>
#include <sys/resource.h>

static const size_t sizes[] = {0,     1,     15,      16,      17,     127,
                               128,   129,   8191,    8192,    8193,   16384,
                               99999, 65536, 2097151, 2097152, 3000000};
static const size_t absurd[] = {SIZE_MAX, SIZE_MAX - 1, SIZE_MAX - 4096,
                                (size_t)PTRDIFF_MAX + 1, PTRDIFF_MAX};

#define EACH(item, array)                                                      \
  for (const size_t *item = array; item < (&array)[1]; item++)
#define REFUSED(call) (errno = 0, CHECK(!(call) && errno == ENOMEM))

static int is_all(const char *bytes, char byte, size_t size) {
  return size == 0 || (*bytes == byte && !memcmp(bytes, bytes + 1, size - 1));
}

static void check_and_free(void *ptr, size_t alignment, size_t size) {
  CHECK(ptr && (uintptr_t)ptr % alignment == 0);
  CHECK(malloc_usable_size(ptr) >= size);
  memset(ptr, 0xdb, malloc_usable_size(ptr));
  free(ptr);
}

SCENARIO(every_usable_byte_is_the_blocks_own) {
  CHECK(malloc_usable_size(NULL) == 0);
  EACH(size, sizes) {
    char *blocks[4];
    for (int i = 0; i < 4; i++) {
      CHECK((blocks[i] = malloc(*size)));
      memset(blocks[i], i, malloc_usable_size(blocks[i]));
    }
    collect();
    for (int i = 0; i < 4; i++) {
      CHECK(is_all(blocks[i], (char)i, malloc_usable_size(blocks[i])));
      check_and_free(blocks[i], 16, *size);
    }
  }
}

SCENARIO(size_zero) {
  void *blocks[] = {malloc(0),       malloc(0),        calloc(0, 8),
                    calloc(8, 0),    realloc(NULL, 0), aligned_alloc(64, 0),
                    memalign(64, 0), valloc(0),        pvalloc(0)};
  collect();
  for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
    CHECK(blocks[i]);
    for (size_t j = 0; j < i; j++) CHECK(blocks[i] != blocks[j]);
  }
  errno = 0;
  CHECK(!realloc(malloc(8), 0) && errno == 0);
  free(NULL);
}

SCENARIO(absurd_sizes_are_refused) {
  char *kept = strdup("kept");
  EACH(size, absurd) {
    REFUSED(malloc(*size));
    REFUSED(calloc(1, *size));
    REFUSED(calloc(*size, *size));
    REFUSED(realloc(kept, *size));
    REFUSED(reallocarray(kept, *size, 2));
    REFUSED(aligned_alloc(64, *size));
    REFUSED(memalign(1 << 20, *size));
    REFUSED(valloc(*size));
    REFUSED(pvalloc(*size));
    void *result = kept;
    CHECK(posix_memalign(&result, 64, *size) == ENOMEM && result == kept);
  }
  REFUSED(calloc(SIZE_MAX / 2 + 2, 2)); /* the product wraps round to 2 */
  churn();
  CHECK(strcmp(kept, "kept") == 0);
}

SCENARIO(calloc_zeroes_used_memory) {
  EACH(size, sizes) {
    for (int i = 0; i < 6; i++) {
      char *block = calloc(1, *size);
      CHECK(is_all(block, 0, *size));
      check_and_free(block, 16, *size);
      if (i % 2) collect();
    }
  }
}

SCENARIO(realloc_keeps_contents) {
  EACH(from, sizes) {
    EACH(to, sizes) {
      if (*to == 0) continue;
      char *block = realloc(memset(malloc(*from), 7, *from), *to);
      CHECK(block && is_all(block, 7, *from < *to ? *from : *to));
      check_and_free(block, 16, *to);
    }
  }
  char **table = malloc(BLOCKS * sizeof *table);
  fill(table);
  table = reallocarray(table, 100 * BLOCKS, sizeof *table);
  churn();
  CHECK(count_lost(table) == 0);
}

SCENARIO(alignments) {
  size_t page = (size_t)getpagesize();
  for (size_t align = sizeof(void *); align <= 1 << 22; align *= 2)
    for (size_t size = 1; size < 100000; size *= 9) {
      void *ptr;
      CHECK(posix_memalign(&ptr, align, size) == 0);
      check_and_free(ptr, align, size);
      check_and_free(aligned_alloc(align, size), align, size);
      check_and_free(realloc(memalign(align, size), 2 * size), 16, 2 * size);
    }
  check_and_free(memalign(0, 10), 16, 10);
  check_and_free(memalign(100, 10), 128, 10);
  check_and_free(valloc(10), page, 10);
  check_and_free(pvalloc(page + 1), page, 2 * page);
}

SCENARIO(bad_alignments) {
  static const size_t bad[] = {0, 1, 2, 24, 100, SIZE_MAX};
  EACH(align, bad) {
    void *result = &result;
    errno = EDOM;
    CHECK(posix_memalign(&result, *align, 8) == EINVAL);
    CHECK(result == &result && errno == EDOM);
  }
  CHECK(!memalign(SIZE_MAX, 8) && errno == EINVAL);
}

/* With no descriptors, each collection makes system calls that fail. */
SCENARIO(success_leaves_errno_alone) {
  CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){3, 3}) == 0);
  errno = EDOM;
  for (int i = 0; i < 300; i++) {
    CHECK(malloc(9000) && calloc(9, 1000) && memalign(64, 9000));
    free(realloc(malloc(10), 9000));
    CHECK(errno == EDOM);
  }
}

static char *early[BLOCKS];

static void before_any_constructor(void) {
  fill(early);
  free(realloc(memalign(256, 10), 1000));
}

__attribute__((section(".preinit_array"),
               used)) static void (*preinit)(void) = before_any_constructor;

SCENARIO(blocks_from_before_main) {
  churn();
  CHECK(count_lost(early) == 0);
  CHECK(((char *)realloc(early[7], 5000))[SIZE - 1] == 7);
}

SCENARIO(blocks_that_libc_holds) {
  char *text, *line = NULL;
  size_t size, room = 0;
  regex_t pattern;
  FILE *memory = open_memstream(&text, &size);
  DIR *folder = opendir("/");
  void *maths = dlopen("libm.so.6", RTLD_NOW);
  CHECK(memory && folder && maths && setlocale(LC_ALL, "C.UTF-8"));
  CHECK(setenv("SWEEP", "fell", 1) == 0);
  CHECK(regcomp(&pattern, "^(fell )+$", REG_EXTENDED) == 0);
  for (int i = 0; i < 5000; i++) {
    if (i % 1000 == 0) churn();
    fprintf(memory, "%s ", getenv("SWEEP"));
  }
  CHECK(fclose(memory) == 0);
  CHECK(getline(&line, &room, fmemopen(text, size, "r")) == 25000);
  churn();
  CHECK(regexec(&pattern, line, 0, NULL, 0) == 0);
  CHECK(readdir(folder) && closedir(folder) == 0);
  CHECK(dlsym(maths, "cos") && dlclose(maths) == 0);
}

SCENARIO(collecting_leaves_no_descriptor_open) {
  collect();
  for (int file = 3; file < 256; file++) CHECK(fcntl(file, F_GETFD) < 0);
}

SCENARIO(no_descriptors_to_spare) {
  char **table = map(PAGES, MAP_PRIVATE);
  for (rlim_t limit = 6; limit >= 3; limit--) {
    CHECK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit, limit}) == 0);
    check_kept_in(table);
    CHECK(fcntl(3, F_GETFD) < 0 && fcntl(4, F_GETFD) < 0);
  }
}
