/* What the C files of the shim and its Go half share. */
#ifndef FC_SHIM_H
#define FC_SHIM_H

#include <stddef.h>
#include <stdint.h>

/* A program may link other extensions, each with a sqlite3_api of its own. */
#define sqlite3_api fc_api
#include <sqlite3ext.h>

#pragma GCC visibility push(hidden)

SQLITE_EXTENSION_INIT3

/* The most arguments of a table function: the source, columns and options. */
#define FC_MAX_ARGUMENTS 512

/* One value; see cell.Cell. The type is 0 for NULL, else SQLite's code. */
typedef struct fc_cell {
  int64_t word;
  uint32_t size;
  uint32_t type;
} fc_cell;

/* A sequence of values; see cell.List. */
typedef struct fc_list {
  fc_cell *cells;
  char *bytes;
  int64_t count, used;      /* cells and bytes in use */
  int64_t room, byte_room;  /* and allocated */
} fc_list;

enum fc_shape { FC_CELLS, FC_WEIGHTS, FC_LABELS, FC_AXES };

/* Some rows of a result, in Go's memory and pinned there; see Page. */
typedef struct fc_page {
  int shape, whole;
  int64_t count, width;
  const fc_cell *cells;
  const char *bytes;
  const int32_t *labels;
  const uint8_t *status;
  const double *weights, *strongest;
  const float *axes;
} fc_page;

/* One connection. Each function and module registered on it holds a reference. */
typedef struct fc_conn {
  sqlite3 *db;
  uintptr_t handle;
  int references;
  unsigned plans; /* query plans made so far */
} fc_conn;

enum fc_flag {
  FC_ARGUMENTS = 1, /* a table function that takes arguments */
  FC_KEYED = 2,     /* its columns are an item, an integer and a real */
  FC_PURE = 4,      /* depends on its arguments alone */
  FC_STORED = 8     /* made by CREATE VIRTUAL TABLE */
};

/* One registered function or module. */
typedef struct fc_function {
  fc_conn *conn;
  int id, flags, columns;
  char *declaration; /* its visible columns */
} fc_function;

enum fc_op {
  FC_CONNECT, FC_RELEASE,
  FC_OPEN, FC_SCAN, FC_FIND, FC_NEXT,
  FC_CREATE, FC_COMMAND, FC_RENAME, FC_DROP, FC_IS_SHADOW,
  FC_SCALAR, FC_STEP, FC_FINAL
};

/* One call into Go. */
typedef struct fc_call {
  int op, id;
  int binary;         /* FC_FIND: the comparison uses the BINARY collation */
  uintptr_t handle;   /* the Go object concerned, given or returned */
  fc_conn *conn;
  fc_list values;
  fc_page *page;
  sqlite3_context *context;
  char *error;        /* from sqlite3_malloc */
} fc_call;

/* register.c */
int fc_register(sqlite3 *db, char **error, const sqlite3_api_routines *api);
uintptr_t fc_last_registered(void);
int fc_go(const fc_function *function, fc_call *call);
void fc_release(uintptr_t handle);
void fc_fail(fc_call *call, const char *message, int size);
int fc_add_table(fc_conn *conn, int id, const char *name, const char *declaration, int columns, int flags);
int fc_add_function(fc_conn *conn, int id, const char *name, int arguments, int flags, int aggregate);

/* signals.c: says whether the thread is about to run Go or the host's code, and returns which it was. */
int fc_in_go(int entering);

/* python.c: unwatch follows each watch that returned true. */
int fc_watch_ctrl_c(void);
void fc_unwatch_ctrl_c(void);
int fc_ctrl_c_pressed(void);

/* values.c */
int fc_append(fc_list *list, sqlite3_value *value);
int fc_append_text(fc_list *list, const char *text);
int fc_append_all(fc_list *list, int count, sqlite3_value **values);
void fc_clear(fc_list *list);
double fc_real(const fc_cell *cell);
void fc_result(sqlite3_context *context, const fc_cell *cell, const char *bytes);

/* The outcome of reading a batch. */
typedef struct fc_batch {
  int code;        /* SQLITE_ROW if the batch is full, SQLITE_DONE, or an error */
  int unread;      /* the statement is on a row that did not fit */
  int64_t count, used;
  int64_t needed;  /* bytes that would have held that row too */
} fc_batch;

int fc_prepare(fc_conn *conn, const char *text, int size, sqlite3_stmt **statement, int *columns);
int fc_bind(sqlite3_stmt *statement, const fc_cell *cells, const char *bytes, int count);
fc_batch fc_read(sqlite3_stmt *statement, int unread, fc_cell *cells, int64_t room, char *bytes, int64_t byte_room);
int fc_write(sqlite3_stmt *statement, const fc_cell *cells, const char *bytes, int64_t count);
void fc_finalize(sqlite3_stmt *statement);
const char *fc_message(fc_conn *conn);

/* table.c */
typedef struct fc_table {
  sqlite3_vtab base;
  const fc_function *function;
  fc_list definition;       /* a stored table's schema, name and arguments */
  struct fc_cursor *opened; /* the cursor just opened, until it is used */
} fc_table;

extern const sqlite3_module fc_function_module, fc_stored_module;
int fc_table_go(fc_table *table, fc_call *call);

/* A plan's idxStr has one of these letters for each value given to xFilter. */
#define FC_PLAN_ARGUMENT 'a'
#define FC_PLAN_ITEM 'p'        /* item = ?, plus any of these two: */
#define FC_PLAN_FOLDED 1        /*   under NOCASE or RTRIM, not BINARY */
#define FC_PLAN_LIST 2          /*   item IN (...), all at once */
#define FC_PLAN_BOUND 'A'       /* plus FC_COMPARISONS * (column - 1) + comparison */
enum fc_comparison { FC_EQ, FC_GT, FC_GE, FC_LT, FC_LE, FC_COMPARISONS };

/* cursor.c */
int fc_cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor);
int fc_cursor_close(sqlite3_vtab_cursor *cursor);
int fc_cursor_filter(sqlite3_vtab_cursor *cursor, int serial, const char *plan, int count, sqlite3_value **values);
int fc_cursor_next(sqlite3_vtab_cursor *cursor);
int fc_cursor_eof(sqlite3_vtab_cursor *cursor);
int fc_cursor_column(sqlite3_vtab_cursor *cursor, sqlite3_context *context, int column);
int fc_cursor_rowid(sqlite3_vtab_cursor *cursor, sqlite3_int64 *rowid);

/* lookup.c */
typedef struct fc_index {
  int built;
  uint32_t mask;
  int32_t *first, *next; /* hash chains in item order; NULL for integer keys */
} fc_index;

int fc_index_find(fc_index *index, sqlite3 *db, const fc_page *page, sqlite3_value *probe, int64_t *item);
int64_t fc_index_next(const fc_index *index, const fc_page *page, int64_t item);
void fc_index_clear(fc_index *index);
int fc_as_number(sqlite3_value *value, fc_cell *number);
uint64_t fc_hash(const fc_cell *cell, const char *bytes, int folded);

/* functions.c */
void fc_scalar(sqlite3_context *context, int count, sqlite3_value **values);
void fc_step(sqlite3_context *context, int count, sqlite3_value **values);
void fc_final(sqlite3_context *context);

#pragma GCC visibility pop

#endif
