/* Plans queries: which constraints reach xFilter, in what order, and at what cost. */
#include <string.h>

#include "shim.h"

/* What a scan of every item is said to cost, and a lookup of one. */
#define SCAN_ROWS 1e6
#define LOOKUP_ROWS 4
#define LOOKUP_COST 20
/* And a scan of a listing, of which each column that a join gives leaves a quarter. */
#define LISTING_ROWS 20

/* Items are sorted by their UTF-8 bytes, which is not the order of a UTF-16 database. */
static int is_utf8(sqlite3 *db) {
  sqlite3_stmt *statement;
  if (sqlite3_prepare_v2(db, "SELECT CAST('a' AS BLOB)", -1, &statement, NULL)) return 0;
  int utf8 = sqlite3_step(statement) == SQLITE_ROW && sqlite3_column_bytes(statement, 0) == 1;
  sqlite3_finalize(statement);
  return utf8;
}

/* Rows come by item, and within an item by the second column, whatever their groups. */
static int gives_order(sqlite3 *db, const sqlite3_index_info *info) {
  if (info->nOrderBy < 1 || info->nOrderBy > 2) return 0;
  for (int i = 0; i < info->nOrderBy; i++) {
    if (info->aOrderBy[i].iColumn != i || info->aOrderBy[i].desc) return 0;
  }
  return is_utf8(db);
}

static int is_argument(const fc_table *table, int column) {
  return column >= table->function->columns && column < table->first_hidden;
}

static int is_constant(sqlite3_index_info *info, int i) {
  sqlite3_value *value;
  return sqlite3_vtab_rhs_value(info, i, &value) == SQLITE_OK;
}

/* Says whether an index can serve a constraint on a column: 1 under BINARY, 2 under NOCASE or RTRIM, and otherwise 0.
** A listing is joined to the second column of a keyed table, so it takes that one's collation too. */
static int equates(sqlite3_index_info *info, int i, int column, int listing) {
  const struct sqlite3_index_constraint *c = &info->aConstraint[i];
  if (!c->usable || c->iColumn != column || (c->op != SQLITE_INDEX_CONSTRAINT_EQ && c->op != SQLITE_INDEX_CONSTRAINT_IS)) return 0;
  const char *collation = sqlite3_vtab_collation(info, i);
  if (!sqlite3_stricmp(collation, "NOCASE") || !sqlite3_stricmp(collation, "RTRIM")) return 2;
  return !sqlite3_stricmp(collation, "BINARY") || (listing && !sqlite3_stricmp(collation, FC_SECOND_COLLATION));
}

/* Finds the constraint by which a join gives a column of a listing its value, or returns -1.
** Thousands of clusters or groups are too many to scan for each row of another table. */
static int plan_join(sqlite3_index_info *info, int column) {
  for (int i = 0; i < info->nConstraint && i < 32; i++) {
    if (equates(info, i, column, 1) && !sqlite3_vtab_in(info, i, -1) && !is_constant(info, i)) return i;
  }
  return -1;
}

/* Finds the constraint by which to look items up, and its plan letter. Returns -1 if there is none.
**
** SQLite checks each row again by its own rules of affinity and collation, so
** the cursor need only never skip one that meets them. But an IN that is taken
** a value at a time is checked without its affinity, so it must be taken whole. */
static int plan_lookup(sqlite3_index_info *info, const fc_table *table, char *letter) {
  /* SQLite tells IN from = only among the first 32 constraints. Those that
  ** arguments push past that are ones it has derived, and are safe. */
  int visible = 0;
  for (int i = 0; i < info->nConstraint && visible < 32; i++) {
    visible += !is_argument(table, info->aConstraint[i].iColumn);
    int folded = equates(info, i, 0, 0) - 1;
    if (folded < 0) continue;
    int form = sqlite3_vtab_in(info, i, 1) ? FC_PLAN_LIST : is_constant(info, i) ? 0 : FC_PLAN_VARYING;
    *letter = FC_PLAN_ITEM + folded * FC_PLAN_FOLDED + form;
    return i;
  }
  return -1;
}

/* (item, cluster) IN (...) cannot be taken whole, and arrives as two equalities,
** just as a join does. But both then report the collation of item, where an
** equality that begins with the second column reports that column's own. */
static int may_be_row_value(sqlite3_index_info *info) {
  for (int i = 0; i < info->nConstraint; i++) {
    const struct sqlite3_index_constraint *c = &info->aConstraint[i];
    if (c->usable && c->iColumn == 1 && c->op == SQLITE_INDEX_CONSTRAINT_EQ &&
        sqlite3_stricmp(sqlite3_vtab_collation(info, i), FC_SECOND_COLLATION)) {
      return 1;
    }
  }
  return 0;
}

/* Returns the plan letter for a bound on the second or third column, or 0 to leave
** the constraint to SQLite. An IN would cost a pass over the items for each value. */
static char bound_letter(sqlite3_index_info *info, int i, int columns) {
  static const unsigned char operators[FC_COMPARISONS] = {
      SQLITE_INDEX_CONSTRAINT_EQ, SQLITE_INDEX_CONSTRAINT_GT, SQLITE_INDEX_CONSTRAINT_GE,
      SQLITE_INDEX_CONSTRAINT_LT, SQLITE_INDEX_CONSTRAINT_LE};
  const struct sqlite3_index_constraint *c = &info->aConstraint[i];
  const unsigned char *found = memchr(operators, c->op, sizeof operators);
  if (!c->usable || !found || (c->iColumn != 1 && c->iColumn != 2) || c->iColumn >= columns) return 0;
  if (sqlite3_vtab_in(info, i, -1)) return 0;
  return FC_PLAN_BOUND + FC_COMPARISONS * (c->iColumn - 1) + (found - operators);
}

/* Passes the arguments to xFilter in order, after some other values. Returns their number,
** 0 if there is a gap among them, or -1 if one is not yet known at this point of a join. */
static int plan_arguments(sqlite3_index_info *info, const fc_table *table, int after) {
  int usable[FC_MAX_ARGUMENTS] = {0}; /* 1 + the constraint; -1 if none is usable */
  int count = 0;
  for (int i = 0; i < info->nConstraint; i++) {
    const struct sqlite3_index_constraint *c = &info->aConstraint[i];
    int argument = c->iColumn - table->function->columns;
    if (!is_argument(table, c->iColumn) || c->op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
    if (usable[argument] <= 0) usable[argument] = c->usable ? i + 1 : -1;
    if (argument >= count) count = argument + 1;
  }
  for (int a = 0; a < count; a++) {
    if (usable[a] <= 0) return usable[a];
  }
  for (int a = 0; a < count; a++) {
    info->aConstraintUsage[usable[a] - 1] = (struct sqlite3_index_constraint_usage){.argvIndex = after + a + 1, .omit = 1};
  }
  return count;
}

/* Refuses a call that reaches the spare argument, after which it would fill the hidden results. */
static int refuse_excess(fc_table *table, const sqlite3_index_info *info) {
  for (int i = 0; i < info->nConstraint; i++) {
    if (info->aConstraint[i].iColumn != table->first_hidden - 1) continue;
    const fc_cell *name = &table->definition.cells[1];
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = sqlite3_mprintf("too many arguments on %.*s() - max %d", (int)name->size, table->definition.bytes + name->word,
                                          table->first_hidden - 1 - table->function->columns);
    return 1;
  }
  return 0;
}

/* Returns a number for the statement that is being prepared, which is the
** connection's newest. Its plans share it, and so the terms of an OR share their
** answers. A later statement may get its address, so opening a cursor forgets that. */
static int statement_number(fc_conn *conn) {
  sqlite3_stmt *newest = sqlite3_next_stmt(conn->db, NULL);
  if (!newest || newest != conn->planning) conn->statements++;
  conn->planning = newest;
  return (int)(conn->statements & 0x7fffffff);
}

int fc_best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
  fc_table *table = (fc_table *)base;
  const fc_function *function = table->function;
  if (function->flags & FC_ARGUMENTS && refuse_excess(table, info)) return SQLITE_ERROR;
  int keyed = function->flags & FC_KEYED;
  /* The lookup comes first, as only the first 32 values can be lists. */
  char letter = 0;
  int lookup = keyed ? plan_lookup(info, table, &letter) : -1, count = lookup >= 0;
  if (function->flags & FC_ARGUMENTS) {
    int arguments = plan_arguments(info, table, count);
    if (arguments < 0) return SQLITE_CONSTRAINT;
    if (arguments == 0) {
      /* Older versions ask about each term of an OR without the arguments. That
      ** plan must lose; if it is the only one, xFilter says what is missing. */
      info->estimatedCost = 1e50;
      return SQLITE_OK;
    }
    count += arguments;
  }
  char *plan = sqlite3_malloc(info->nConstraint + 1);
  if (!plan) return SQLITE_NOMEM;
  memset(plan, FC_PLAN_ARGUMENT, count);
  if (lookup >= 0) {
    plan[0] = letter;
    info->aConstraintUsage[lookup].argvIndex = 1;
  }
  for (int i = 0; keyed && i < info->nConstraint; i++) {
    if ((plan[count] = bound_letter(info, i, function->columns))) info->aConstraintUsage[i].argvIndex = ++count;
  }
  int joined = 0;
  for (int by = 0; by < 2 && !keyed && table->by_column >= 0; by++) {
    int i = plan_join(info, by ? table->by_column : 0);
    if (i < 0) continue;
    plan[count] = by ? FC_PLAN_BY : FC_PLAN_FIRST;
    info->aConstraintUsage[i].argvIndex = ++count;
    joined++;
  }
  plan[count] = 0;
  info->idxStr = plan;
  info->needToFreeIdxStr = 1;
  info->idxNum = statement_number(function->conn);

  /* A bound saves no visit to an item, so it does not lower the cost. */
  int kind = lookup >= 0 ? letter - FC_PLAN_ITEM : 0;
  info->estimatedCost = keyed ? SCAN_ROWS : LISTING_ROWS >> 2 * joined;
  info->estimatedRows = (sqlite3_int64)info->estimatedCost;
  if (kind & FC_PLAN_VARYING && may_be_row_value(info)) {
    /* If it is an IN, SQLite now asks for a plan without it, which must win. The
    ** inner table of a LEFT or CROSS JOIN is not asked again, and keeps its lookup. */
    info->estimatedRows *= 100;
    info->estimatedCost *= 100;
  } else if (lookup >= 0) {
    info->estimatedRows = LOOKUP_ROWS;
    info->estimatedCost = LOOKUP_COST;
  }
  info->orderByConsumed = keyed && !(kind & FC_PLAN_LIST) && gives_order(function->conn->db, info);
  return SQLITE_OK;
}
