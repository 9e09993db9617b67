/* Registration on a connection, and the one door from C into Go. */
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "_cgo_export.h"
#include "shim.h"

/* The oldest SQLite that is accepted. Nothing newer is called. */
#define OLDEST_SQLITE 3040000

SQLITE_EXTENSION_INIT1

/* The process in which Go's threads run. A forked child has none of them, and
** would wait for them for ever. */
static pid_t go_process;

__attribute__((constructor)) static void note_process(void) { go_process = getpid(); }

static const char forked[] =
    "fuzzycluster cannot run in a process that was forked after the library was loaded; "
    "start the process with spawn, or load the library only after the fork";

static _Thread_local uintptr_t last_registered;

int fc_go(const fc_function *function, fc_call *call) {
  if (getpid() != go_process) {
    call->error = sqlite3_mprintf("%s", forked);
    return SQLITE_ERROR;
  }
  if (function) {
    call->conn = function->conn;
    call->id = function->id;
  }
  int may_fit = call->op == FC_OPEN || call->op == FC_CREATE || call->op == FC_COMMAND;
  int watching = may_fit && fc_watch_ctrl_c(), was = fc_in_go(1);
  int code = fcDispatch(call);
  fc_in_go(was);
  if (watching) fc_unwatch_ctrl_c();
  return code;
}

void fc_release(uintptr_t handle) {
  fc_call call = {.op = FC_RELEASE, .handle = handle};
  if (handle) fc_go(NULL, &call);
  sqlite3_free(call.error);
}

void fc_fail(fc_call *call, const char *message, int size) {
  call->error = sqlite3_mprintf("%.*s", size, message);
}

static void unreference(fc_conn *conn) {
  if (--conn->references > 0) return;
  fc_release(conn->handle);
  sqlite3_free(conn);
}

static void free_function(void *pointer) {
  fc_function *function = pointer;
  unreference(function->conn);
  sqlite3_free(function);
}

static fc_function *new_function(fc_conn *conn, int id, int flags, const char *declaration, const char *hidden) {
  size_t size = strlen(declaration) + 1;
  fc_function *function = sqlite3_malloc64(sizeof *function + size + strlen(hidden) + 1);
  if (!function) return NULL;
  *function = (fc_function){.conn = conn, .id = id, .flags = flags};
  function->declaration = memcpy(function + 1, declaration, size);
  function->hidden = strcpy(function->declaration + size, hidden);
  conn->references++;
  return function;
}

int fc_add_table(fc_conn *conn, int id, const char *name, const char *declaration, const char *hidden, int columns, int flags) {
  fc_function *function = new_function(conn, id, flags, declaration, hidden);
  if (!function) return SQLITE_NOMEM;
  function->columns = columns;
  return sqlite3_create_module_v2(conn->db, name, fc_module(flags), function, free_function);
}

int fc_add_function(fc_conn *conn, int id, const char *name, int arguments, int flags, int aggregate) {
  fc_function *function = new_function(conn, id, flags, "", "");
  if (!function) return SQLITE_NOMEM;
  int traits = SQLITE_UTF8 | (flags & FC_PURE ? SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS : 0) |
               (flags & FC_SCORES ? SQLITE_INNOCUOUS | SQLITE_SUBTYPE : 0);
  return sqlite3_create_function_v2(conn->db, name, arguments, traits, function, aggregate ? NULL : fc_scalar,
                                    aggregate ? fc_step : NULL, aggregate ? fc_final : NULL, free_function);
}

static int compare_bytes(void *unused, int size_a, const void *a, int size_b, const void *b) {
  int shared = size_a < size_b ? size_a : size_b, order = shared ? memcmp(a, b, shared) : 0;
  return order ? order : size_a - size_b;
}

/* Adopts the host's table of routines. There is one for the whole library, so
** a second copy of SQLite in the process must be turned away. */
static int adopt(const sqlite3_api_routines *api) {
  static atomic_flag busy = ATOMIC_FLAG_INIT;
  while (atomic_flag_test_and_set(&busy)) {
  }
  if (!fc_api) fc_api = api;
  int same = fc_api == api;
  atomic_flag_clear(&busy);
  return same;
}

int fc_register(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  const char *refusal = NULL;
  if (!api) return SQLITE_ERROR; /* built with SQLITE_OMIT_LOAD_EXTENSION */
  if (getpid() != go_process) {
    refusal = forked;
  } else if (api->libversion_number() < OLDEST_SQLITE) {
    refusal = "fuzzycluster needs SQLite 3.40.0 or newer";
  } else if (!adopt(api)) {
    refusal = "fuzzycluster is already loaded into another copy of SQLite in this process";
  }
  if (refusal) {
    if (error) *error = api->mprintf("%s", refusal);
    return SQLITE_ERROR;
  }

  int code = sqlite3_create_collation(db, FC_SECOND_COLLATION, SQLITE_UTF8, NULL, compare_bytes);
  /* SQLite is busy only if the collation is there already, and a statement is running.
  ** The library is then loaded, and nothing of it may be replaced, or need be. */
  if (code == SQLITE_BUSY) return SQLITE_OK;
  if (code) {
    if (error) *error = sqlite3_mprintf("%s", sqlite3_errmsg(db));
    return code;
  }
  fc_conn *conn = sqlite3_malloc(sizeof *conn);
  if (!conn) return SQLITE_NOMEM;
  *conn = (fc_conn){.db = db, .references = 1};
  fc_call call = {.op = FC_CONNECT, .conn = conn};
  code = fc_go(NULL, &call);
  last_registered = code == SQLITE_OK ? conn->handle : 0;
  if (error) {
    *error = call.error;
  } else {
    sqlite3_free(call.error);
  }
  unreference(conn);
  return code;
}

uintptr_t fc_last_registered(void) { return last_registered; }
