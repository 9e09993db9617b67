/* The virtual tables: declaring them, planning queries, and the life of a stored one. */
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
** the module's name, by which the table can be told from others. */
static int declare(sqlite3 *db, const fc_function *function, const char *module, const char *name) {
  sqlite3_str *text = sqlite3_str_new(db);
  sqlite3_str_appendf(text, "CREATE TABLE x(%s", function->declaration);
  if (function->flags & FC_STORED) sqlite3_str_appendf(text, ", \"%w\" %s HIDDEN", name, module);
  if (function->flags & FC_ARGUMENTS) {
    int room = sqlite3_limit(db, SQLITE_LIMIT_COLUMN, -1) - function->columns;
    for (int i = 1; i <= FC_MAX_ARGUMENTS && i <= room; i++) sqlite3_str_appendf(text, ",\"fuzzy argument %d\" HIDDEN", i);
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
  if (!code) code = declare(db, function, words[0], words[2]);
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
  int alone = count > 1;
  for (int i = 0; i < count - 1; i++) alone &= sqlite3_value_type(values[i]) == SQLITE_NULL;
  const char *command = alone ? (const char *)sqlite3_value_text(values[count - 1]) : NULL;
  int code = call_stored(table, FC_COMMAND, command ? command : "");
  sqlite3_set_last_insert_rowid(table->function->conn->db, last);
  *rowid = last;
  return code;
}

/* Items are sorted by their UTF-8 bytes, which is not the order of a UTF-16 database. */
static int is_utf8(sqlite3 *db) {
  sqlite3_stmt *statement;
  if (sqlite3_prepare_v2(db, "SELECT CAST('a' AS BLOB)", -1, &statement, NULL)) return 0;
  int utf8 = sqlite3_step(statement) == SQLITE_ROW && sqlite3_column_bytes(statement, 0) == 1;
  sqlite3_finalize(statement);
  return utf8;
}

/* Rows come by item, and within an item by the second column. */
static int gives_order(sqlite3 *db, const sqlite3_index_info *info) {
  if (info->nOrderBy < 1 || info->nOrderBy > 2) return 0;
  for (int i = 0; i < info->nOrderBy; i++) {
    if (info->aOrderBy[i].iColumn != i || info->aOrderBy[i].desc) return 0;
  }
  return is_utf8(db);
}

/* Returns the plan letter for a constraint on a visible column, or 0 to leave it to SQLite. */
static char plan_letter(sqlite3_index_info *info, int i) {
  static const unsigned char operators[FC_COMPARISONS] = {
      SQLITE_INDEX_CONSTRAINT_EQ, SQLITE_INDEX_CONSTRAINT_GT, SQLITE_INDEX_CONSTRAINT_GE,
      SQLITE_INDEX_CONSTRAINT_LT, SQLITE_INDEX_CONSTRAINT_LE};
  int column = info->aConstraint[i].iColumn, op = info->aConstraint[i].op;
  if (column == 0 && (op == SQLITE_INDEX_CONSTRAINT_EQ || op == SQLITE_INDEX_CONSTRAINT_IS)) {
    const char *collation = sqlite3_vtab_collation(info, i);
    if (!sqlite3_stricmp(collation, "BINARY")) return FC_PLAN_ITEM;
    if (!sqlite3_stricmp(collation, "NOCASE") || !sqlite3_stricmp(collation, "RTRIM")) return FC_PLAN_ITEM + FC_PLAN_FOLDED;
  }
  const unsigned char *found = memchr(operators, op, sizeof operators);
  if (found && (column == 1 || column == 2)) return FC_PLAN_BOUND + FC_COMPARISONS * (column - 1) + (found - operators);
  return 0;
}

/* Passes the arguments to xFilter in order. Returns their number, 0 if there
** is a gap among them, or -1 if one is not yet known at this point of a join. */
static int plan_arguments(sqlite3_index_info *info, int columns) {
  int usable[FC_MAX_ARGUMENTS] = {0}; /* 1 + the constraint; -1 if none is usable */
  int count = 0;
  for (int i = 0; i < info->nConstraint; i++) {
    const struct sqlite3_index_constraint *c = &info->aConstraint[i];
    int argument = c->iColumn - columns;
    if (argument < 0 || c->op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
    if (usable[argument] <= 0) usable[argument] = c->usable ? i + 1 : -1;
    if (argument >= count) count = argument + 1;
  }
  for (int a = 0; a < count; a++) {
    if (usable[a] <= 0) return usable[a];
  }
  for (int a = 0; a < count; a++) {
    info->aConstraintUsage[usable[a] - 1] = (struct sqlite3_index_constraint_usage){.argvIndex = a + 1, .omit = 1};
  }
  return count;
}

static int best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
  const fc_function *function = ((fc_table *)base)->function;
  int count = 0;
  if (function->flags & FC_ARGUMENTS) {
    count = plan_arguments(info, function->columns);
    if (count < 0) return SQLITE_CONSTRAINT;
    if (count == 0) {
      /* Older versions ask about each term of an OR without the arguments. That
      ** plan must lose; if it is the only one, xFilter says what is missing. */
      info->estimatedCost = 1e50;
      return SQLITE_OK;
    }
  }
  char *plan = sqlite3_malloc(info->nConstraint + 1);
  if (!plan) return SQLITE_NOMEM;
  memset(plan, FC_PLAN_ARGUMENT, count);

  /* SQLite checks these constraints again, by its own rules of affinity and
  ** collation, so the cursor need only never skip a row that meets them. */
  int keyed = function->flags & FC_KEYED, lookup = 0, list = 0;
  for (int i = 0; keyed && i < info->nConstraint; i++) {
    char letter = info->aConstraint[i].usable ? plan_letter(info, i) : 0;
    int item = letter >= FC_PLAN_ITEM;
    if (!letter || (item && lookup)) continue;
    /* Taken a value at a time, IN is checked again without its affinity. SQLite
    ** can pass it whole only among the first 32 values. */
    if (item && count < 32 && (list = sqlite3_vtab_in(info, i, 1))) letter += FC_PLAN_LIST;
    lookup |= item;
    plan[count++] = letter;
    info->aConstraintUsage[i].argvIndex = count;
  }
  plan[count] = 0;
  info->idxStr = plan;
  info->needToFreeIdxStr = 1;
  info->idxNum = (int)(++function->conn->plans & 0x7fffffff);
  /* A bound saves no visit to an item, so it does not lower the cost. */
  info->estimatedRows = lookup ? 4 : keyed ? 1000000 : 20;
  info->estimatedCost = lookup ? 20 : (double)info->estimatedRows;
  info->orderByConsumed = keyed && !list && gives_order(function->conn->db, info);
  return SQLITE_OK;
}

#define READ_METHODS                                                                                        \
  .xConnect = connect, .xBestIndex = best_index, .xDisconnect = disconnect, .xOpen = fc_cursor_open,        \
  .xClose = fc_cursor_close, .xFilter = fc_cursor_filter, .xNext = fc_cursor_next, .xEof = fc_cursor_eof,   \
  .xColumn = fc_cursor_column, .xRowid = fc_cursor_rowid

const sqlite3_module fc_function_module = {READ_METHODS};

const sqlite3_module fc_stored_module = {READ_METHODS,      .iVersion = 3,           .xCreate = create, .xDestroy = destroy,
                                         .xUpdate = update, .xRename = rename_table, .xShadowName = is_shadow};
