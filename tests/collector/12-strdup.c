#include "harness/suite.h"

TEST("tgc_strdup makes a leaf of exactly the string's size") {
  static char text[20000];
  fill(text, sizeof text - 1, 1);
  for (size_t size = 1; size <= sizeof text; size += 1 + size / 50) {
    const char *string = text + sizeof text - size;
    char *copy = tgc_strdup(gc, string);
    CHECK(copy && copy != string && memcmp(copy, string, size) == 0);
    CHECK(tgc_get_size(gc, copy) == size);
    CHECK(tgc_get_flags(gc, copy) == TGC_LEAF);
  }
}

TEST_ON(stressed, "the string may be a block that only the argument keeps") {
  hidden_t string = hide(tgc_strdup(gc, "abcdefghijklmnopqrstuvwxyz"));
  for (int i = 0; i < 23; i++)
    string = hide(tgc_strdup(gc, (char *)reveal(string) + 1));
  CHECK(reveal(string) && strcmp(reveal(string), "xyz") == 0);
}

TEST("tgc_strdup says why it has failed") {
  errno = 0;
  CHECK(!tgc_strdup(gc, NULL) && errno == EINVAL);
  system_refuse(0, SIZE_MAX);
  CHECK(!tgc_strdup(gc, "text") && errno == ENOMEM);
}
