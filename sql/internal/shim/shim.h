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
  uint16_t type, subtype;
} fc_cell;

/* A sequence of values; see cell.List. */
typedef struct fc_list {
  fc_cell *cells;
  char *bytes;
  int64_t count, used;      /* cells and bytes in use */
  int64_t room, byte_room;  /* and allocated */
} fc_list;

enum fc_shape { FC_CELLS, FC_WEIGHTS, FC_LABELS, FC_AXES, FC_PLACES, FC_VALUES };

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
  const intptr_t *start;
  const int32_t *parts;
  const fc_cell *by;
  const char *by_bytes;
} fc_page;

/* One connection. Each function and module registered on it holds a reference. */
typedef struct fc_conn {
  sqlite3 *db;
  uintptr_t handle;
  int references;
  unsigned statements;    /* planned so far */
  sqlite3_stmt *planning; /* the last of them, until a cursor is opened */
} fc_conn;

enum fc_flag {
  FC_ARGUMENTS = 1, /* a table function that takes arguments */
  FC_KEYED = 2,     /* its first column is an item, and the next one or two are numbers */
  FC_PURE = 4,      /* depends on its arguments alone */
  FC_STORED = 8,    /* made by CREATE VIRTUAL TABLE */
  FC_SCORES = 16    /* a scalar that reads vectors and a model, and nothing else */
};

/* One registered function or module. */
typedef struct fc_function {
  fc_conn *conn;
  int id, flags, columns;
  char *declaration; /* its visible columns */
  char *hidden;      /* those that SELECT * leaves out, each as name, space, type and comma */
} fc_function;

enum fc_op {
  FC_CONNECT, FC_RELEASE,
  FC_OPEN, FC_SCAN, FC_FIND, FC_NEXT, FC_DOUBT, FC_COLLATES,
  FC_CREATE, FC_COMMAND, FC_RENAME, FC_DROP, FC_CHECK, FC_IS_SHADOW,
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
int fc_add_table(fc_conn *conn, int id, const char *name, const char *declaration, const char *hidden, int columns, int flags);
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
  int first_hidden;         /* the arguments, or a stored table's command, lie between the visible columns and this */
  int by_column;            /* by_value, which is the last hidden one, or -1 */
  fc_list definition;       /* a stored table's schema, name and arguments */
  struct fc_cursor *opened; /* the cursor just opened, until it is used */
} fc_table;

const sqlite3_module *fc_module(int flags);
int fc_table_go(fc_table *table, fc_call *call);

/* plan.c */
int fc_best_index(sqlite3_vtab *table, sqlite3_index_info *info);

/* The collation of a keyed table's second column. It is BINARY under another name. */
#define FC_SECOND_COLLATION "fuzzy_binary"

/* A plan's idxStr has one of these letters for each value given to xFilter. */
#define FC_PLAN_ARGUMENT 'a'
#define FC_PLAN_FIRST 'l'       /* in a table that is not keyed: its first column = ? */
#define FC_PLAN_BY 'm'          /*   and by_value = ? */
#define FC_PLAN_ITEM 'p'        /* item = ?, plus any of these: */
#define FC_PLAN_FOLDED 1        /*   under NOCASE or RTRIM, not BINARY */
#define FC_PLAN_LIST 2          /*   item IN (...), all at once */
#define FC_PLAN_VARYING 4       /*   not a constant, and so perhaps part of a row value */
#define FC_PLAN_BOUND 'A'       /* plus FC_COMPARISONS * (column - 1) + comparison */
enum fc_comparison { FC_EQ, FC_GT, FC_GE, FC_LT, FC_LE, FC_COMPARISONS };

/* cursor.c */
int fc_cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor);
int fc_cursor_close(sqlite3_vtab_cursor *cursor);
int fc_cursor_filter(sqlite3_vtab_cursor *cursor, int statement, const char *plan, int count, sqlite3_value **values);
int fc_cursor_next(sqlite3_vtab_cursor *cursor);
int fc_cursor_eof(sqlite3_vtab_cursor *cursor);
int fc_cursor_column(sqlite3_vtab_cursor *cursor, sqlite3_context *context, int column);
int fc_cursor_rowid(sqlite3_vtab_cursor *cursor, sqlite3_int64 *rowid);

/* lookup.c */
typedef struct fc_index {
  int built; /* 1 if it is on the first column, plus 2 if it is on by_value */
  uint32_t mask;
  int32_t *first, *next; /* hash chains in item order; NULL for integer keys */
} fc_index;

int fc_index_find(fc_index *index, sqlite3 *db, const fc_page *page, sqlite3_value *probe, sqlite3_value *by, int64_t *item);
int64_t fc_index_next(const fc_index *index, const fc_page *page, int64_t item);
void fc_index_clear(fc_index *index);
int fc_may_be_number(const fc_cell *cell, const char *bytes);
int fc_as_number(sqlite3_value *value, fc_cell *number);
uint64_t fc_hash(const fc_cell *cell, const char *bytes, int folded);

/* answers.c */
typedef struct fc_answer {
  struct fc_answer *next;
  int statement; /* the number of the one that asked */
  int cleared;   /* Go has been asked about FC_DOUBT */
  int collates;  /* its reply to FC_COLLATES: 1 for yes, -1 for no, or 0 if it has not been asked */
  fc_list arguments;
  uintptr_t stream;
  fc_page page;
  fc_index index;
} fc_answer;

/* Puts the answer for these arguments first in the list. It may take them, and leave them empty. */
int fc_ask(fc_table *table, fc_answer **answers, int statement, fc_list *arguments);
void fc_forget(fc_answer **answers);

/* connection.c */
const char *fc_next_running(fc_conn *conn, sqlite3_stmt **statement);
int fc_setting(fc_conn *conn, int option);
int fc_schema_is_at_rest(fc_conn *conn);

/* functions.c */
void fc_scalar(sqlite3_context *context, int count, sqlite3_value **values);
void fc_step(sqlite3_context *context, int count, sqlite3_value **values);
void fc_final(sqlite3_context *context);

#pragma GCC visibility pop

#endif
