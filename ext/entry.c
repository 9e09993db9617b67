/* The entry points of the loadable library. They are in C so that a forked
** child, in which Go cannot run, is refused before it gets there. */

typedef struct sqlite3 sqlite3;
typedef struct sqlite3_api_routines sqlite3_api_routines;

/* In sql/internal/shim. */
int fc_register(sqlite3 *db, char **error, const sqlite3_api_routines *api);

int sqlite3_fuzzycluster_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  return fc_register(db, error, api);
}

/* SQLite tries this name first, so the file may be renamed. */
int sqlite3_extension_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  return fc_register(db, error, api);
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
