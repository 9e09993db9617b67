/* The cursor of every table. It serves rows from Go's flat arrays, and enters
** Go only for the next page of them. */
#include <math.h>
#include <stdlib.h>

#include "shim.h"

/* The values of one column that can meet its constraints. */
typedef struct range {
  double low, high;
  int open_low, open_high;
  int bounded;
} range;

typedef struct fc_cursor {
  sqlite3_vtab_cursor base;
  fc_answer *answer;  /* the present one, and then those before it */
  fc_list scratch;
  range ranges[2];
  int lookup;         /* items come from the index, not from a scan */
  int64_t *chains;    /* the first item of each chain of the index to visit */
  int64_t chain, chain_count, chain_room;
  sqlite3_value *by;  /* what a listing's by_value must equal, during xFilter */
  int doubtful;       /* the probe is a number, and perhaps part of a row value */
  int done;
  int64_t item;       /* within the page */
  int64_t part, parts; /* the row within the item, and one past its last */
} fc_cursor;

static fc_table *table_of(const fc_cursor *c) { return (fc_table *)c->base.pVtab; }

int fc_cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor) {
  fc_cursor *c = sqlite3_malloc(sizeof *c);
  if (!c) return SQLITE_NOMEM;
  *c = (fc_cursor){.done = 1};
  ((fc_table *)table)->opened = c;
  ((fc_table *)table)->function->conn->planning = NULL;
  *cursor = &c->base;
  return SQLITE_OK;
}

/* For each run of a correlated subquery, older versions open a new cursor and
** then close the last. The answers pass from one to the other. The heir uses
** them only under the same number, and so only within one run of one statement. */
int fc_cursor_close(sqlite3_vtab_cursor *cursor) {
  fc_cursor *c = (fc_cursor *)cursor, *heir = table_of(c)->opened;
  table_of(c)->opened = NULL;
  if (heir && heir != c) {
    heir->answer = c->answer;
  } else {
    fc_forget(&c->answer);
  }
  fc_clear(&c->scratch);
  sqlite3_free(c->chains);
  sqlite3_free(c);
  return SQLITE_OK;
}

/* Where an item's weights or coordinates begin. */
static int64_t first_value(const fc_page *p, int64_t item) { return p->start ? p->start[item] : item * p->width; }

/* Whether the shape has a row for each of an item's values. */
static int has_parts(const fc_page *p) { return p->shape == FC_WEIGHTS || p->shape == FC_AXES; }

/* Whether the item has values in the second and third columns, or one row of NULLs. */
static int has_values(const fc_page *p, int64_t item) {
  return p->labels[item] >= 0 && (!has_parts(p) || first_value(p, item + 1) > first_value(p, item));
}

/* The cluster or axis of the present row, from 0. */
static int64_t part_number(const fc_cursor *c) {
  const fc_page *p = &c->answer->page;
  return p->start && has_parts(p) && has_values(p, c->item) ? p->parts[p->start[c->item] + c->part] : c->part;
}

static double second_value(const fc_cursor *c) {
  const fc_page *p = &c->answer->page;
  if (p->shape == FC_VALUES) return p->strongest[c->item];
  return p->shape == FC_PLACES ? p->axes[2 * c->item] : (double)(part_number(c) + 1);
}

static double third_value(const fc_cursor *c) {
  const fc_page *p = &c->answer->page;
  if (p->shape == FC_PLACES) return p->axes[2 * c->item + 1];
  if (p->strongest) return p->strongest[c->item];
  int64_t at = first_value(p, c->item) + c->part;
  return p->shape == FC_AXES ? p->axes[at] : p->weights[at];
}

static int within(const range *r, double x) {
  return (r->open_low ? x > r->low : x >= r->low) && (r->open_high ? x < r->high : x <= r->high);
}

static int wanted(const fc_cursor *c) {
  if (!c->ranges[0].bounded && !c->ranges[1].bounded) return 1;
  return has_values(&c->answer->page, c->item) && within(&c->ranges[0], second_value(c)) &&
         within(&c->ranges[1], third_value(c));
}

static void enter_item(fc_cursor *c, int64_t item) {
  const fc_page *p = &c->answer->page;
  c->item = item;
  c->part = 0;
  c->parts = item < p->count;
  if (!c->parts || (p->shape != FC_LABELS && !has_parts(p)) || !has_values(p, item)) return;
  if (p->shape == FC_LABELS) c->part = p->labels[item];
  c->parts = p->shape == FC_LABELS ? c->part + 1 : first_value(p, item + 1) - first_value(p, item);
}

/* Returns the first item of the next chain, passing over repeats of the last. */
static int64_t next_chain(fc_cursor *c) {
  if (c->chain == c->chain_count) return c->answer->page.count;
  int64_t item = c->chains[c->chain];
  while (c->chain < c->chain_count && c->chains[c->chain] == item) c->chain++;
  return item;
}

static int64_t next_item(fc_cursor *c) {
  if (!c->lookup) return c->item + 1;
  int64_t item = fc_index_next(&c->answer->index, &c->answer->page, c->item);
  return item < c->answer->page.count ? item : next_chain(c);
}

/* In a row-value IN, SQLite would drop text that equals the probe only as a number.
** Most such plans are refused, but a few look like joins to all but the statement's text. */
static int settle_doubt(fc_cursor *c) {
  fc_answer *a = c->answer;
  int64_t probed = a->page.shape == FC_CELLS ? (c->item + 1) * a->page.width - 1 : c->item;
  if (a->cleared || !fc_may_be_number(&a->page.cells[probed], a->page.bytes)) return SQLITE_OK;
  fc_call call = {.op = FC_DOUBT};
  a->cleared = 1;
  return fc_table_go(table_of(c), &call);
}

/* Moves to the first wanted row at or after the present one. */
static int settle(fc_cursor *c) {
  fc_answer *a = c->answer;
  for (;;) {
    for (; c->part < c->parts; c->part++) {
      if (wanted(c)) return c->doubtful ? settle_doubt(c) : SQLITE_OK;
    }
    if (c->item < a->page.count) {
      enter_item(c, next_item(c));
      continue;
    }
    fc_call call = {.op = FC_NEXT, .handle = a->stream, .page = &a->page};
    c->done = a->page.whole || a->page.count == 0;
    int code = c->done ? SQLITE_OK : fc_table_go(table_of(c), &call);
    c->done |= code != SQLITE_OK;
    if (c->done) return code;
    enter_item(c, 0);
  }
}

/* Narrows a range by one comparison. Both columns have numeric affinity. */
static int narrow(range *r, int comparison, sqlite3_value *value) {
  fc_cell number;
  int code = fc_as_number(value, &number);
  if (code || !number.type) return code;
  double x = fc_real(&number);
  r->bounded = 1;
  if (comparison != FC_LT && comparison != FC_LE && x > r->low) {
    r->low = x;
    r->open_low = comparison == FC_GT;
  }
  if (comparison != FC_GT && comparison != FC_GE && x < r->high) {
    r->high = x;
    r->open_high = comparison == FC_LT;
  }
  return SQLITE_OK;
}

/* Calls visit with the value that item must equal, or with each of a list of them. */
static int each_probe(fc_cursor *c, sqlite3_value *probe, int kind, int (*visit)(fc_cursor *, sqlite3_value *)) {
  if (!(kind & FC_PLAN_LIST)) return visit(c, probe);
  sqlite3_value *value;
  int code = sqlite3_vtab_in_first(probe, &value);
  while (!code && !(code = visit(c, value))) code = sqlite3_vtab_in_next(probe, &value);
  return code == SQLITE_DONE ? SQLITE_OK : code;
}

/* The plan is not told of a COLLATE in the subquery of an IN, though it decides which text is equal. */
static int note_collation(fc_cursor *c, sqlite3_value *probe) {
  if (c->answer->collates || sqlite3_value_type(probe) != SQLITE_TEXT) return SQLITE_OK;
  fc_call call = {.op = FC_COLLATES};
  int code = fc_table_go(table_of(c), &call);
  c->answer->collates = call.handle ? 1 : -1;
  return code;
}

static int note_probe(fc_cursor *c, sqlite3_value *probe) { return fc_append(&c->scratch, probe); }

/* Asks Go for the first page of the rows that may match probe, or of all rows. */
static int seek(fc_cursor *c, sqlite3_value *probe, int kind) {
  c->scratch.count = c->scratch.used = 0;
  int code = probe ? each_probe(c, probe, kind, note_probe) : SQLITE_OK;
  fc_call call = {.op = probe ? FC_FIND : FC_SCAN, .handle = c->answer->stream, .binary = !(kind & FC_PLAN_FOLDED),
                  .values = c->scratch, .page = &c->answer->page};
  return code ? code : fc_table_go(table_of(c), &call);
}

static int note_chain(fc_cursor *c, sqlite3_value *probe) {
  if (c->chain_count == c->chain_room) {
    int64_t *chains = sqlite3_realloc64(c->chains, (2 * c->chain_room + 1) * sizeof *chains);
    if (!chains) return SQLITE_NOMEM;
    c->chains = chains;
    c->chain_room = 2 * c->chain_room + 1;
  }
  fc_answer *a = c->answer;
  return fc_index_find(&a->index, table_of(c)->function->conn->db, &a->page, probe, c->by, &c->chains[c->chain_count++]);
}

static int by_item(const void *a, const void *b) {
  int64_t x = *(const int64_t *)a, y = *(const int64_t *)b;
  return (x > y) - (x < y);
}

int fc_cursor_filter(sqlite3_vtab_cursor *cursor, int statement, const char *plan, int count, sqlite3_value **values) {
  fc_cursor *c = (fc_cursor *)cursor;
  table_of(c)->opened = NULL;
  c->done = 1;
  c->ranges[0] = c->ranges[1] = (range){.low = -INFINITY, .high = INFINITY};
  c->scratch.count = c->scratch.used = 0;

  sqlite3_value *probe = NULL;
  int kind = 0, code = SQLITE_OK;
  c->by = NULL;
  for (int i = 0; i < count && !code; i++) {
    if (plan[i] == FC_PLAN_ARGUMENT) {
      code = fc_append(&c->scratch, values[i]);
    } else if (plan[i] == FC_PLAN_FIRST) {
      probe = values[i];
    } else if (plan[i] == FC_PLAN_BY) {
      c->by = values[i];
    } else if (plan[i] >= FC_PLAN_ITEM) {
      probe = values[i];
      kind = plan[i] - FC_PLAN_ITEM;
    } else {
      int bound = plan[i] - FC_PLAN_BOUND;
      code = narrow(&c->ranges[bound / FC_COMPARISONS], bound % FC_COMPARISONS, values[i]);
    }
  }
  if (code || (code = fc_ask(table_of(c), &c->answer, statement, &c->scratch))) return code;
  fc_answer *a = c->answer;
  sqlite3_value *varying = kind & FC_PLAN_VARYING ? probe : c->by;
  c->doubtful = varying && sqlite3_value_type(varying) <= SQLITE_FLOAT;
  if (kind & FC_PLAN_LIST) {
    if (!a->collates && (code = each_probe(c, probe, kind, note_collation))) return code;
    if (a->collates > 0) probe = NULL;
  }
  if (!a->page.whole) code = seek(c, probe, kind);
  c->chain = c->chain_count = 0;
  c->lookup = (probe || c->by) && a->page.whole;
  if (!code && c->lookup) code = each_probe(c, probe, kind, note_chain);
  if (code) return code;
  if (c->chain_count > 1) qsort(c->chains, c->chain_count, sizeof *c->chains, by_item);
  c->done = 0;
  enter_item(c, c->lookup ? next_chain(c) : 0);
  return settle(c);
}

int fc_cursor_next(sqlite3_vtab_cursor *cursor) {
  fc_cursor *c = (fc_cursor *)cursor;
  c->part++;
  return settle(c);
}

int fc_cursor_eof(sqlite3_vtab_cursor *cursor) { return ((fc_cursor *)cursor)->done; }

int fc_cursor_column(sqlite3_vtab_cursor *cursor, sqlite3_context *context, int column) {
  static const char *const statuses[] = {"ok", "outlier", "missing"};
  const fc_cursor *c = (fc_cursor *)cursor;
  const fc_page *p = &c->answer->page;
  const fc_list *arguments = &c->answer->arguments;
  int argument = column - table_of(c)->function->columns, hidden = column - table_of(c)->first_hidden;
  if (hidden >= 0 && p->shape != FC_CELLS) {
    if (p->by) fc_result(context, &p->by[c->item], p->by_bytes);
  } else if (hidden >= 0) {
    fc_result(context, &p->cells[c->item * p->width + table_of(c)->function->columns + hidden], p->bytes);
  } else if (argument >= 0) {
    /* SQLite compares later arguments with their columns, whatever the plan says. */
    if (argument < arguments->count) fc_result(context, &arguments->cells[argument], arguments->bytes);
  } else if (p->shape == FC_CELLS) {
    fc_result(context, &p->cells[c->item * p->width + column], p->bytes);
  } else if (column == 0) {
    fc_result(context, &p->cells[c->item], p->bytes);
  } else if (column == 3) {
    sqlite3_result_text(context, statuses[p->status[c->item]], -1, SQLITE_STATIC);
  } else if (!has_values(p, c->item)) {
    sqlite3_result_null(context);
  } else if (column == 1 && p->shape != FC_PLACES && p->shape != FC_VALUES) {
    sqlite3_result_int64(context, part_number(c) + 1);
  } else {
    sqlite3_result_double(context, column == 1 ? second_value(c) : third_value(c));
  }
  return SQLITE_OK;
}

/* SQLite tells rows apart by rowid when it unites the terms of an OR. A row that
** is looked up in a stream has no position, so its rowid is a hash of its key and group. */
int fc_cursor_rowid(sqlite3_vtab_cursor *cursor, sqlite3_int64 *rowid) {
  const fc_cursor *c = (fc_cursor *)cursor;
  const fc_page *p = &c->answer->page;
  uint64_t group = p->by ? fc_hash(&p->by[c->item], p->by_bytes, 0) : 0;
  *rowid = p->shape == FC_CELLS ? c->item + 1 : (int64_t)(fc_hash(&p->cells[c->item], p->bytes, 0) + 3 * group + part_number(c));
  return SQLITE_OK;
}
