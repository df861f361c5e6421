#include <windows.h>

#include "../check.h"
#include "../stacks.h"

static void *(*task)(void *);
static MEMORY_BASIC_INFORMATION stack;

static DWORD WINAPI run_task(void *argument) {
  task(argument);
  CHECK(VirtualQuery(&argument, &stack, sizeof stack));
  return 0;
}

/* A thread cannot be given a stack. Windows releases its own when the thread
 * ends, but Wine may leave that until later. */
void on_a_doomed_stack(void *(*body)(void *), void *argument) {
  task = body;
  HANDLE thread = CreateThread(NULL, 0, run_task, argument, 0, NULL);
  CHECK(thread && WaitForSingleObject(thread, INFINITE) == WAIT_OBJECT_0);
  CloseHandle(thread);
  VirtualFree(stack.AllocationBase, 0, MEM_DECOMMIT);
  CHECK(VirtualQuery(stack.BaseAddress, &stack, sizeof stack));
  CHECK(stack.State != MEM_COMMIT);
}
