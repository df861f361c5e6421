#include "blocks.h"

#include <string.h>

/* On Windows a parameter is stored in the caller's frame, and would stay. */
hidden_t hide(const void *volatile address) {
  hidden_t hidden = ~(uintptr_t)address;
  address = NULL;
  return hidden;
}

void *reveal(hidden_t hidden) {
  return (void *)~hidden;
}

/* No address has the top bit of every byte set. */
static unsigned char pattern(size_t seed, size_t at) {
  return (unsigned char)(0x80 | (seed + at) % 127);
}

void *fill(void *block, size_t size, size_t seed) {
  unsigned char *bytes = block;
  for (size_t at = 0; at < size; at++) bytes[at] = pattern(seed, at);
  return block;
}

bool is_filled(const void *block, size_t size, size_t seed) {
  const unsigned char *bytes = block;
  for (size_t at = 0; at < size; at++)
    if (bytes[at] != pattern(seed, at)) return false;
  return true;
}

bool is_zero(const void *block, size_t size) {
  const unsigned char *bytes = block;
  return size == 0 || (!bytes[0] && memcmp(bytes, bytes + 1, size - 1) == 0);
}

#ifdef _WIN64
/* A large frame in C starts with a call that pushes rcx, stale as it may be. */
__asm__(".text\n"
        ".globl scrub_stack\n"
        "scrub_stack:\n"
        "  mov $1024, %ecx\n"
        "1:push $0\n"
        "  loop 1b\n"
        "  add $8192, %rsp\n"
        "  ret\n");
#else
/* AddressSanitizer would move the array off the real stack. */
OWN_FRAME __attribute__((no_sanitize_address)) void scrub_stack(void) {
  void *(*volatile set)(void *, int, size_t) = memset;
  char below[8192];
  set(below, 0, sizeof below);
}
#endif

static uint64_t random_state;

void seed_random(unsigned seed) {
  random_state = seed;
}

size_t random_below(size_t bound) {
  random_state = random_state * UINT64_C(6364136223846793005) + 1;
  return (size_t)(random_state >> 33) % bound;
}
