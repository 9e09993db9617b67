/* The cursor of every table. It serves rows from Go's flat arrays, and enters
** Go only for the next page of them. */
#include <math.h>
#include <string.h>

#include "shim.h"

/* What a cursor keeps from one xFilter to the next, so that a join computes once. */
typedef struct answer {
  int plan;          /* the serial number of the plan that asked */
  fc_list arguments;
  uintptr_t stream;
  fc_page page;
  fc_index index;
} answer;

/* The values of one column that can meet its constraints. */
typedef struct range {
  double low, high;
  int open_low, open_high;
  int bounded;
} range;

typedef struct fc_cursor {
  sqlite3_vtab_cursor base;
  answer answer;
  fc_list scratch;
  range ranges[2];
  int lookup;         /* items come from the index, not from a scan */
  int done;
  int64_t item;       /* within the page */
  int64_t part, parts; /* the row within the item, and one past its last */
} fc_cursor;

static fc_table *table_of(const fc_cursor *c) { return (fc_table *)c->base.pVtab; }

static void forget(answer *a) {
  fc_release(a->stream);
  fc_clear(&a->arguments);
  fc_index_clear(&a->index);
  *a = (answer){0};
}

int fc_cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **cursor) {
  fc_cursor *c = sqlite3_malloc(sizeof *c);
  if (!c) return SQLITE_NOMEM;
  *c = (fc_cursor){.done = 1};
  ((fc_table *)table)->opened = c;
  *cursor = &c->base;
  return SQLITE_OK;
}

/* For each run of a correlated subquery, older versions open a new cursor and
** then close the last. The answer passes from one to the other. The heir uses
** it only under the same plan, and so only within one run of one statement. */
int fc_cursor_close(sqlite3_vtab_cursor *cursor) {
  fc_cursor *c = (fc_cursor *)cursor, *heir = table_of(c)->opened;
  table_of(c)->opened = NULL;
  if (heir && heir != c) {
    heir->answer = c->answer;
  } else {
    forget(&c->answer);
  }
  fc_clear(&c->scratch);
  sqlite3_free(c);
  return SQLITE_OK;
}

/* Whether the item has values in the second and third columns, or one row of NULLs. */
static int has_values(const fc_page *p, int64_t item) {
  return p->labels[item] >= 0 && (p->shape == FC_LABELS || p->width > 0);
}

static double real_value(const fc_cursor *c) {
  const fc_page *p = &c->answer.page;
  if (p->strongest) return p->strongest[c->item];
  int64_t at = c->item * p->width + c->part;
  return p->shape == FC_AXES ? p->axes[at] : p->weights[at];
}

static int within(const range *r, double x) {
  return (r->open_low ? x > r->low : x >= r->low) && (r->open_high ? x < r->high : x <= r->high);
}

static int wanted(const fc_cursor *c) {
  if (!c->ranges[0].bounded && !c->ranges[1].bounded) return 1;
  return has_values(&c->answer.page, c->item) && within(&c->ranges[0], (double)(c->part + 1)) &&
         within(&c->ranges[1], real_value(c));
}

static void enter_item(fc_cursor *c, int64_t item) {
  const fc_page *p = &c->answer.page;
  c->item = item;
  c->part = 0;
  c->parts = item < p->count;
  if (!c->parts || p->shape == FC_CELLS || !has_values(p, item)) return;
  if (p->shape == FC_LABELS) c->part = p->labels[item];
  c->parts = p->shape == FC_LABELS ? c->part + 1 : p->width;
}

/* Moves to the first wanted row at or after the present one. */
static int settle(fc_cursor *c) {
  answer *a = &c->answer;
  for (;;) {
    for (; c->part < c->parts; c->part++) {
      if (wanted(c)) return SQLITE_OK;
    }
    if (c->item < a->page.count) {
      enter_item(c, c->lookup ? fc_index_next(&a->index, &a->page, c->item) : c->item + 1);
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

static int same_list(const fc_list *a, const fc_list *b) {
  return a->count == b->count && a->used == b->used &&
         (!a->count || !memcmp(a->cells, b->cells, a->count * sizeof *a->cells)) &&
         (!a->used || !memcmp(a->bytes, b->bytes, a->used));
}

/* Makes the cursor's answer the one for these arguments. */
static int ask(fc_cursor *c, int plan, int count, sqlite3_value **arguments) {
  fc_table *table = table_of(c);
  answer *a = &c->answer;
  c->scratch.count = c->scratch.used = 0;
  int code = fc_append_all(&c->scratch, count, arguments);
  if (code || (a->stream && a->plan == plan && same_list(&a->arguments, &c->scratch))) return code;
  forget(a);
  a->plan = plan;
  a->arguments = c->scratch;
  c->scratch = (fc_list){0};
  fc_call call = {.op = FC_OPEN, .values = table->function->flags & FC_STORED ? table->definition : a->arguments};
  code = fc_table_go(table, &call);
  a->stream = call.handle;
  return code;
}

/* Asks Go for the first page of the rows that may match probe, or of all rows. */
static int seek(fc_cursor *c, sqlite3_value *probe, int binary) {
  c->scratch.count = c->scratch.used = 0;
  if (probe && fc_append(&c->scratch, probe)) return SQLITE_NOMEM;
  fc_call call = {.op = FC_SEEK, .handle = c->answer.stream, .binary = binary, .values = c->scratch, .page = &c->answer.page};
  return fc_table_go(table_of(c), &call);
}

int fc_cursor_filter(sqlite3_vtab_cursor *cursor, int serial, const char *plan, int count, sqlite3_value **values) {
  fc_cursor *c = (fc_cursor *)cursor;
  answer *a = &c->answer;
  table_of(c)->opened = NULL;
  c->done = 1;
  c->ranges[0] = c->ranges[1] = (range){.low = -INFINITY, .high = INFINITY};

  sqlite3_value *probe = NULL;
  int arguments = 0, binary = 0, code = SQLITE_OK;
  for (int i = 0; i < count && !code; i++) {
    if (plan[i] == FC_PLAN_ARGUMENT) {
      arguments++;
    } else if (plan[i] == FC_PLAN_ITEM || plan[i] == FC_PLAN_FOLDED_ITEM) {
      probe = values[i];
      binary = plan[i] == FC_PLAN_ITEM;
    } else {
      int bound = plan[i] - FC_PLAN_BOUND;
      code = narrow(&c->ranges[bound / FC_COMPARISONS], bound % FC_COMPARISONS, values[i]);
    }
  }
  if (!code) code = ask(c, serial, arguments, values);
  if (!code && !a->page.whole) code = seek(c, probe, binary);
  int64_t first = 0;
  c->lookup = probe && a->page.whole;
  if (!code && c->lookup) code = fc_index_find(&a->index, table_of(c)->function->conn->db, &a->page, probe, &first);
  if (code) return code;
  c->done = 0;
  enter_item(c, first);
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
  const fc_page *p = &c->answer.page;
  const fc_list *arguments = &c->answer.arguments;
  int argument = column - table_of(c)->function->columns;
  if (argument >= 0) {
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
  } else if (column == 1) {
    sqlite3_result_int64(context, c->part + 1);
  } else {
    sqlite3_result_double(context, real_value(c));
  }
  return SQLITE_OK;
}

/* SQLite tells rows apart by rowid when it unites the terms of an OR. A row that
** is looked up in a stream has no position, so its rowid is a hash of its key. */
int fc_cursor_rowid(sqlite3_vtab_cursor *cursor, sqlite3_int64 *rowid) {
  const fc_cursor *c = (fc_cursor *)cursor;
  const fc_page *p = &c->answer.page;
  *rowid = p->shape == FC_CELLS ? c->item + 1 : (int64_t)(fc_hash(&p->cells[c->item], p->bytes, 0) + c->part);
  return SQLITE_OK;
}
