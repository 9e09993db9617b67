/* The entry points of the loadable library. They are in C so that a forked
** child, in which Go cannot run, is refused before it gets there. */

typedef struct sqlite3 sqlite3;
typedef struct sqlite3_api_routines sqlite3_api_routines;

/* In sql/internal/shim. */
int fc_register(sqlite3 *db, char **error, const sqlite3_api_routines *api);

/* SQLite unloads an extension when its connection closes, but Go's threads run on.
** On Linux, Go's linker marks the library to stay. */
#if defined(_WIN32)
#include <windows.h>
#define ENTRY __declspec(dllexport)

static void stay_loaded(void) {
  HMODULE self;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (const char *)stay_loaded, &self);
}
#elif defined(__APPLE__)
#include <dlfcn.h>
#define ENTRY

static void stay_loaded(void) {
  Dl_info self;
  if (dladdr((const void *)stay_loaded, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}
#else
#define ENTRY

static void stay_loaded(void) {}
#endif

ENTRY int sqlite3_fuzzycluster_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  stay_loaded();
  return fc_register(db, error, api);
}

/* SQLite tries this name first, so the file may be renamed. */
ENTRY int sqlite3_extension_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  return sqlite3_fuzzycluster_init(db, error, api);
}

#ifdef __linux__
#include <pthread.h>

typedef int thread_creator(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument);
thread_creator __real_pthread_create;

/* In sql/internal/shim. */
int fc_create_thread(thread_creator *create, pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                     void *argument);

/* The linker sends the Go runtime here for each thread that it makes. */
__attribute__((visibility("hidden"))) int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                                                void *(*run)(void *), void *argument) {
  return fc_create_thread(__real_pthread_create, thread, attributes, run, argument);
}
#endif
