/* Running on stacks other than the first. */
#ifndef STACKS_H
#define STACKS_H

#include <stddef.h>

enum { STACK_SIZE = 128 * 1024 };

/* Calls body on a new thread, with a collector of its own, and waits for it. */
void on_a_thread(void (*body)(void));

/* Calls body on a new thread, whose stack is unreadable once this returns. */
void on_a_doomed_stack(void *(*body)(void *), void *argument);

/* Runs body as a coroutine, until it returns or calls suspend. */
void on_stack(void *stack, size_t size, void (*body)(void));

/* Leaves the running coroutine, and goes back to the one that left last. */
void suspend(void);
void resume(void);

/* Calls body from a signal handler, on an alternative stack. Not on Windows. */
void on_signal_stack(void *stack, size_t size, void (*body)(void));

#endif
