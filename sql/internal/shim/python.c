/* Lets Ctrl-C stop a fit in Python.
**
** Python's handler only sets a flag, which nothing reads until the statement has
** ended. While its main thread is in a fit, ours stands in front of it. */
#include "shim.h"

#ifdef __linux__
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Null in any other host. */
extern int Py_IsInitialized(void) __attribute__((weak));

static _Thread_local int watching;
static atomic_int pressed;
static struct sigaction pythons;

static void on_ctrl_c(int number) {
  pressed = 1;
  pythons.sa_handler(number);
}

int fc_watch_ctrl_c(void) {
  if (!Py_IsInitialized || watching || syscall(SYS_gettid) != getpid() || sigaction(SIGINT, NULL, &pythons)) return 0;
  if (pythons.sa_flags & SA_SIGINFO || pythons.sa_handler == SIG_DFL || pythons.sa_handler == SIG_IGN) return 0;
  struct sigaction ours = pythons;
  ours.sa_handler = on_ctrl_c;
  pressed = 0;
  return watching = !sigaction(SIGINT, &ours, NULL);
}

void fc_unwatch_ctrl_c(void) {
  struct sigaction now;
  watching = 0;
  /* A callback may have set another handler meanwhile. */
  if (!sigaction(SIGINT, NULL, &now) && now.sa_handler == on_ctrl_c) sigaction(SIGINT, &pythons, NULL);
}

int fc_ctrl_c_pressed(void) { return watching && pressed; }

#else

int fc_watch_ctrl_c(void) { return 0; }
void fc_unwatch_ctrl_c(void) {}
int fc_ctrl_c_pressed(void) { return 0; }

#endif
