/* Scalar and aggregate functions. */
#include "shim.h"

/* An aggregate passes its rows to Go once it has this many values or bytes. */
#define BATCH_VALUES 4096
#define BATCH_BYTES (1 << 18)

typedef struct aggregate {
  uintptr_t state;
  fc_list rows;
} aggregate;

static void call_function(sqlite3_context *context, fc_call *call) {
  call->context = context;
  int code = fc_go(sqlite3_user_data(context), call);
  if (call->error) sqlite3_result_error(context, call->error, -1);
  if (code) sqlite3_result_error_code(context, code);
  sqlite3_free(call->error);
}

static void release_memo(void *memo) { fc_release((uintptr_t)memo); }

/* What Go derives from the first argument is kept while that stays the same. */
void fc_scalar(sqlite3_context *context, int count, sqlite3_value **values) {
  uintptr_t memo = count ? (uintptr_t)sqlite3_get_auxdata(context, 0) : 0;
  fc_call call = {.op = FC_SCALAR, .handle = memo};
  if (fc_append_all(&call.values, count, values)) {
    sqlite3_result_error_nomem(context);
  } else {
    call_function(context, &call);
  }
  fc_clear(&call.values);
  if (call.handle != memo) sqlite3_set_auxdata(context, 0, (void *)call.handle, release_memo);
}

static void flush(sqlite3_context *context, aggregate *a, int op) {
  fc_call call = {.op = op, .handle = a->state, .values = a->rows};
  call_function(context, &call);
  a->state = call.handle;
  a->rows.count = a->rows.used = 0;
}

void fc_step(sqlite3_context *context, int count, sqlite3_value **values) {
  aggregate *a = sqlite3_aggregate_context(context, sizeof *a);
  if (!a || fc_append_all(&a->rows, count, values)) {
    sqlite3_result_error_nomem(context);
  } else if (a->rows.count >= BATCH_VALUES || a->rows.used >= BATCH_BYTES) {
    flush(context, a, FC_STEP);
  }
}

void fc_final(sqlite3_context *context) {
  aggregate none = {0}, *a = sqlite3_aggregate_context(context, 0);
  if (!a) a = &none;
  flush(context, a, FC_FINAL);
  fc_release(a->state);
  fc_clear(&a->rows);
}
