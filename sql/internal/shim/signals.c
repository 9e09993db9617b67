/* Keeps the host's signal handlers off Go's stacks, in the loadable library.
**
** A handler that lacks SA_ONSTACK runs on the stack that it interrupts, and a
** goroutine's is too small. Go mends only the handlers that it finds when it is
** loaded. So a thread blocks the host's signals for as long as it may be running
** Go: one of Go's own for life, and a caller's until it returns or calls SQLite.
** A blocked signal goes to another thread or waits, and is not lost.
**
** Go unblocks a few signals on each thread that it meets, SIGCHLD among them,
** and no C runs after that. But one of them is SIGURG. We leave that pending, and
** its handler, which then runs at once, blocks the others again. */
#include "shim.h"

#ifdef __linux__
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

/* Under any other model, the first use in a thread may allocate, which a handler must not. */
#define PER_THREAD static _Thread_local __attribute__((tls_model("initial-exec")))

PER_THREAD volatile sig_atomic_t in_go;
PER_THREAD int met_go;
PER_THREAD sigset_t own_mask;

static int guarding;
static sigset_t hosts_signals;
static struct sigaction go_urgent;

static void on_urgent(int number, siginfo_t *info, void *context) {
  if (in_go) {
    /* This is the mask that the thread returns to. The kernel's set may be shorter than sigset_t. */
    sigset_t *mask = &((ucontext_t *)context)->uc_sigmask;
    for (int s = 1; s < NSIG; s++) {
      if (sigismember(&hosts_signals, s) == 1) sigaddset(mask, s);
    }
  }
  go_urgent.sa_sigaction(number, info, context);
}

/* Go has installed its handlers by the time that it makes its first thread. */
static void start_guarding(void) {
  struct sigaction terminate;
  if (sigaction(SIGURG, NULL, &go_urgent) || sigaction(SIGTERM, NULL, &terminate)) return;
  /* In a Go program all signals are Go's, and children would inherit the mask. */
  if (!(go_urgent.sa_flags & SA_SIGINFO) || terminate.sa_sigaction == go_urgent.sa_sigaction) return;

  /* A fault cannot wait, and Go preempts with SIGURG. */
  static const int kept_open[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGURG};
  sigfillset(&hosts_signals);
  for (size_t i = 0; i < sizeof kept_open / sizeof *kept_open; i++) sigdelset(&hosts_signals, kept_open[i]);
  struct sigaction ours = go_urgent;
  ours.sa_sigaction = on_urgent;
  guarding = !sigaction(SIGURG, &ours, NULL);
}

int fc_in_go(int entering) {
  int was = in_go;
  if (!guarding || was == entering) return was;
  if (!entering) {
    in_go = 0;
    pthread_sigmask(SIG_SETMASK, &own_mask, NULL);
    return was;
  }
  sigset_t mask = hosts_signals;
  if (!met_go) sigaddset(&mask, SIGURG);
  pthread_sigmask(SIG_SETMASK, &mask, &own_mask);
  in_go = 1;
  if (!met_go) raise(SIGURG);
  met_go = 1;
  return was;
}

typedef struct thread_start {
  void *(*run)(void *);
  void *argument;
} thread_start;

static void *run_guarded(void *pointer) {
  thread_start start = *(thread_start *)pointer;
  free(pointer);
  fc_in_go(1);
  return start.run(start.argument);
}

/* Makes one of Go's threads. The library's entry points declare it for themselves. */
__attribute__((visibility("hidden")))
int fc_create_thread(int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *), pthread_t *thread,
                     const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_guarding);
  thread_start *start = malloc(sizeof *start);
  if (!start) return EAGAIN;
  *start = (thread_start){run, argument};
  int code = create(thread, attributes, run_guarded, start);
  if (code) free(start);
  return code;
}

#else

int fc_in_go(int entering) { return entering; }

#endif
