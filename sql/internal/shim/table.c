/* The virtual tables: declaring them, and the life of a stored one. */
#include <string.h>

#include "shim.h"

int fc_table_go(fc_table *table, fc_call *call) {
  int code = fc_go(table->function, call);
  if (call->error) {
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = call->error;
  }
  return code;
}

/* Calls Go with a stored table's definition, followed by text if there is any. */
static int call_stored(fc_table *table, int op, const char *text) {
  fc_list *definition = &table->definition;
  int64_t count = definition->count, used = definition->used;
  if (text && fc_append_text(definition, text)) return SQLITE_NOMEM;
  fc_call call = {.op = op, .values = *definition};
  definition->count = count;
  definition->used = used;
  return fc_table_go(table, &call);
}

static int disconnect(sqlite3_vtab *base) {
  fc_clear(&((fc_table *)base)->definition);
  sqlite3_free(base->zErrMsg);
  sqlite3_free(base);
  return SQLITE_OK;
}

/* Arguments are hidden columns, named so that no joined table has the same. A
** stored table has one, under its own name, that takes commands; its type is
** the module's name, by which the table can be told from others.
**
** Hidden results come last, as a call fills hidden columns in order. One argument
** more than the limit is declared, so that the plan can refuse it. */
static int declare(sqlite3 *db, fc_table *table, const char *module, const char *name) {
  const fc_function *function = table->function;
  sqlite3_str *text = sqlite3_str_new(db);
  sqlite3_str_appendf(text, "CREATE TABLE x(%s", function->declaration);
  table->first_hidden = function->columns;
  if (function->flags & FC_STORED) {
    sqlite3_str_appendf(text, ", \"%w\" %s HIDDEN", name, module);
    table->first_hidden++;
  }
  if (function->flags & FC_ARGUMENTS) {
    int room = sqlite3_limit(db, SQLITE_LIMIT_COLUMN, -1) - function->columns;
    for (const char *comma = function->hidden; (comma = strchr(comma, ',')); comma++) room--;
    for (int i = 1; i <= FC_MAX_ARGUMENTS + 1 && i <= room; i++, table->first_hidden++) {
      sqlite3_str_appendf(text, ",\"fuzzy argument %d\" HIDDEN", i);
    }
  }
  table->by_column = *function->hidden ? table->first_hidden - 1 : -1;
  for (const char *column = function->hidden; *column; column = strchr(column, ',') + 1, table->by_column++) {
    /* A stored table may have had this name before the column did. */
    int length = strcspn(column, " "), taken = (int)strlen(name) == length && !sqlite3_strnicmp(name, column, length);
    sqlite3_str_appendf(text, ",%s%.*s HIDDEN", taken ? "fuzzy_" : "", (int)strcspn(column, ","), column);
  }
  sqlite3_str_appendall(text, ")");
  char *statement = sqlite3_str_finish(text);
  int code = statement ? sqlite3_declare_vtab(db, statement) : SQLITE_NOMEM;
  sqlite3_free(statement);
  if (!code && function->flags & FC_PURE) code = sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  return code;
}

static int open_table(int create, sqlite3 *db, const fc_function *function, int count, const char *const *words,
                      sqlite3_vtab **out, char **error) {
  fc_table *table = sqlite3_malloc(sizeof *table);
  if (!table) return SQLITE_NOMEM;
  *table = (fc_table){.function = function};
  int code = SQLITE_OK;
  for (int i = 1; i < count && !code; i++) code = fc_append_text(&table->definition, words[i]);
  if (!code && create) {
    sqlite3_int64 rowid = sqlite3_last_insert_rowid(db);
    code = call_stored(table, FC_CREATE, NULL);
    sqlite3_set_last_insert_rowid(db, rowid);
  }
  if (!code) code = declare(db, table, words[0], words[2]);
  if (code) {
    *error = sqlite3_mprintf("%s", table->base.zErrMsg ? table->base.zErrMsg : sqlite3_errmsg(db));
    disconnect(&table->base);
    return code;
  }
  *out = &table->base;
  return SQLITE_OK;
}

static int connect(sqlite3 *db, void *function, int count, const char *const *words, sqlite3_vtab **out, char **error) {
  return open_table(0, db, function, count, words, out, error);
}

static int create(sqlite3 *db, void *function, int count, const char *const *words, sqlite3_vtab **out, char **error) {
  return open_table(1, db, function, count, words, out, error);
}

static int destroy(sqlite3_vtab *base) {
  int code = call_stored((fc_table *)base, FC_DROP, NULL);
  return code ? code : disconnect(base);
}

static int rename_table(sqlite3_vtab *base, const char *name) { return call_stored((fc_table *)base, FC_RENAME, name); }

static int is_shadow(const char *suffix) {
  fc_call call = {.op = FC_IS_SHADOW};
  if (!fc_append_text(&call.values, suffix)) fc_go(NULL, &call);
  fc_clear(&call.values);
  sqlite3_free(call.error);
  return call.handle != 0;
}

/* Only INSERT INTO t(t) VALUES('command') is a command. Go refuses the empty one. */
static int update(sqlite3_vtab *base, int count, sqlite3_value **values, sqlite3_int64 *rowid) {
  fc_table *table = (fc_table *)base;
  sqlite3_int64 last = sqlite3_last_insert_rowid(table->function->conn->db);
  int at = 2 + table->function->columns, alone = count > at;
  for (int i = 0; i < count; i++) alone &= i == at || sqlite3_value_type(values[i]) == SQLITE_NULL;
  const char *command = alone ? (const char *)sqlite3_value_text(values[at]) : NULL;
  int code = call_stored(table, FC_COMMAND, command ? command : "");
  sqlite3_set_last_insert_rowid(table->function->conn->db, last);
  *rowid = last;
  return code;
}

/* A problem that it reports is a row of PRAGMA integrity_check, not a failure. */
static int check_integrity(sqlite3_vtab *base, const char *schema, const char *name, int quick, char **problem) {
  fc_call call = {.op = FC_CHECK, .values = ((fc_table *)base)->definition};
  int code = fc_go(((fc_table *)base)->function, &call);
  *problem = call.error;
  return code == SQLITE_ERROR && call.error ? SQLITE_OK : code;
}

#define READ_METHODS                                                                                        \
  .xConnect = connect, .xBestIndex = fc_best_index, .xDisconnect = disconnect, .xOpen = fc_cursor_open,     \
  .xClose = fc_cursor_close, .xFilter = fc_cursor_filter, .xNext = fc_cursor_next, .xEof = fc_cursor_eof,   \
  .xColumn = fc_cursor_column, .xRowid = fc_cursor_rowid

#define STORED_METHODS                                                                                                  \
  READ_METHODS, .iVersion = 4, .xCreate = create, .xDestroy = destroy, .xUpdate = update, .xRename = rename_table,      \
                .xShadowName = is_shadow

static const sqlite3_module function_module = {READ_METHODS};

/* The host may have xIntegrity though the header is too old to. An old host never looks for it. */
static const struct {
  sqlite3_module methods;
#if SQLITE_VERSION_NUMBER >= 3044000
} stored_module = {{STORED_METHODS, .xIntegrity = check_integrity}};
#else
  int (*xIntegrity)(sqlite3_vtab *, const char *, const char *, int, char **);
} stored_module = {{STORED_METHODS}, check_integrity};
#endif

const sqlite3_module *fc_module(int flags) { return flags & FC_STORED ? &stored_module.methods : &function_module; }
