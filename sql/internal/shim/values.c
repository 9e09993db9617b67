/* Moves values between SQLite and flat arrays, many rows to a call. */
#include <string.h>

#include "shim.h"

/* Describes a value in *cell, but for its offset, and points *data at its bytes. */
static inline int describe(sqlite3_value *value, fc_cell *cell, const void **data) {
  int type = sqlite3_value_type(value);
  *cell = (fc_cell){.type = type == SQLITE_NULL ? 0 : type};
  *data = NULL;
  if (type == SQLITE_INTEGER) {
    cell->word = sqlite3_value_int64(value);
  } else if (type == SQLITE_FLOAT) {
    double real = sqlite3_value_double(value);
    memcpy(&cell->word, &real, sizeof real);
  } else if (type != SQLITE_NULL) {
    *data = type == SQLITE_TEXT ? sqlite3_value_text(value) : sqlite3_value_blob(value);
    cell->size = sqlite3_value_bytes(value);
    if (type == SQLITE_BLOB) cell->subtype = sqlite3_value_subtype(value);
    if (!*data && (type == SQLITE_TEXT || cell->size)) return SQLITE_NOMEM;
  }
  return SQLITE_OK;
}

static int append(fc_list *list, fc_cell cell, const void *data) {
  if (list->count == list->room) {
    int64_t room = 2 * list->room + 8;
    fc_cell *cells = sqlite3_realloc64(list->cells, room * sizeof *cells);
    if (!cells) return SQLITE_NOMEM;
    list->cells = cells;
    list->room = room;
  }
  if (list->used + cell.size > list->byte_room) {
    int64_t room = 2 * list->byte_room + cell.size + 64;
    char *bytes = sqlite3_realloc64(list->bytes, room);
    if (!bytes) return SQLITE_NOMEM;
    list->bytes = bytes;
    list->byte_room = room;
  }
  if (cell.type >= SQLITE_TEXT) cell.word = list->used;
  if (cell.size) memcpy(list->bytes + list->used, data, cell.size);
  list->used += cell.size;
  list->cells[list->count++] = cell;
  return SQLITE_OK;
}

int fc_append(fc_list *list, sqlite3_value *value) {
  fc_cell cell;
  const void *data;
  int code = describe(value, &cell, &data);
  return code ? code : append(list, cell, data);
}

int fc_append_text(fc_list *list, const char *text) {
  return append(list, (fc_cell){.size = strlen(text), .type = SQLITE_TEXT}, text);
}

int fc_append_all(fc_list *list, int count, sqlite3_value **values) {
  int code = SQLITE_OK;
  for (int i = 0; i < count && !code; i++) code = fc_append(list, values[i]);
  return code;
}

void fc_clear(fc_list *list) {
  sqlite3_free(list->cells);
  sqlite3_free(list->bytes);
  *list = (fc_list){0};
}

double fc_real(const fc_cell *cell) {
  double real;
  memcpy(&real, &cell->word, sizeof real);
  return cell->type == SQLITE_INTEGER ? (double)cell->word : real;
}

/* SQLite takes a null pointer for NULL, even where the size is 0. */
static const char *data_of(const fc_cell *cell, const char *bytes) { return cell->size ? bytes + cell->word : ""; }

void fc_result(sqlite3_context *context, const fc_cell *cell, const char *bytes) {
  switch (cell->type) {
    case SQLITE_INTEGER: sqlite3_result_int64(context, cell->word); break;
    case SQLITE_FLOAT: sqlite3_result_double(context, fc_real(cell)); break;
    case SQLITE_TEXT: sqlite3_result_text(context, data_of(cell, bytes), cell->size, SQLITE_TRANSIENT); break;
    case SQLITE_BLOB: sqlite3_result_blob(context, data_of(cell, bytes), cell->size, SQLITE_TRANSIENT); break;
    default: sqlite3_result_null(context);
  }
}

static int bind(sqlite3_stmt *statement, int place, const fc_cell *cell, const char *bytes) {
  switch (cell->type) {
    case SQLITE_INTEGER: return sqlite3_bind_int64(statement, place, cell->word);
    case SQLITE_FLOAT: return sqlite3_bind_double(statement, place, fc_real(cell));
    case SQLITE_TEXT: return sqlite3_bind_text(statement, place, data_of(cell, bytes), cell->size, SQLITE_TRANSIENT);
    case SQLITE_BLOB: return sqlite3_bind_blob(statement, place, data_of(cell, bytes), cell->size, SQLITE_TRANSIENT);
    default: return sqlite3_bind_null(statement, place);
  }
}

/* Comes before anything that may run the host's callbacks, which must find its
** signals as it left them. Those that were waiting are delivered here. */
static int leave_go(sqlite3 *db) {
  int was = fc_in_go(0);
  if (fc_ctrl_c_pressed()) sqlite3_interrupt(db);
  return was;
}

int fc_prepare(fc_conn *conn, const char *text, int size, sqlite3_stmt **statement, int *columns) {
  int was = leave_go(conn->db), code = sqlite3_prepare_v2(conn->db, text, size, statement, NULL);
  fc_in_go(was);
  *columns = sqlite3_column_count(*statement);
  return code;
}

int fc_bind(sqlite3_stmt *statement, const fc_cell *cells, const char *bytes, int count) {
  int code = SQLITE_OK;
  sqlite3_reset(statement);
  for (int i = 0; i < count && !code; i++) code = bind(statement, i + 1, &cells[i], bytes);
  return code;
}

/* Reads whole rows until the cells or the bytes are full. The caller is inside
** a call from SQLite and so holds the connection's mutex, which makes it safe
** to read columns as values, at one call into SQLite fewer for each. */
static fc_batch read_rows(sqlite3_stmt *statement, int unread, fc_cell *cells, int64_t room, char *bytes, int64_t byte_room) {
  fc_batch batch = {.code = SQLITE_ROW};
  int columns = sqlite3_column_count(statement);
  for (; batch.count + columns <= room; batch.count += columns, unread = 0) {
    if (!unread && (batch.code = sqlite3_step(statement)) != SQLITE_ROW) break;
    int64_t end = batch.used;
    for (int i = 0; i < columns; i++) {
      fc_cell *cell = &cells[batch.count + i];
      const void *data;
      if (describe(sqlite3_column_value(statement, i), cell, &data)) return (fc_batch){.code = SQLITE_NOMEM};
      if (cell->type < SQLITE_TEXT) continue;
      cell->word = end;
      end += cell->size;
      if (cell->size && end <= byte_room) memcpy(bytes + cell->word, data, cell->size);
    }
    if (end > byte_room) {
      batch.unread = 1;
      batch.needed = end;
      break;
    }
    batch.used = end;
  }
  return batch;
}

fc_batch fc_read(sqlite3_stmt *statement, int unread, fc_cell *cells, int64_t room, char *bytes, int64_t byte_room) {
  int was = leave_go(sqlite3_db_handle(statement));
  fc_batch batch = read_rows(statement, unread, cells, room, bytes, byte_room);
  fc_in_go(was);
  return batch;
}

/* Runs the statement once for each row of cells. */
int fc_write(sqlite3_stmt *statement, const fc_cell *cells, const char *bytes, int64_t count) {
  int was = leave_go(sqlite3_db_handle(statement)), width = sqlite3_bind_parameter_count(statement), code = SQLITE_OK;
  for (int64_t at = 0; at + width <= count && !code; at += width) {
    code = fc_bind(statement, cells + at, bytes, width);
    if (!code && (code = sqlite3_step(statement)) == SQLITE_DONE) code = SQLITE_OK;
  }
  fc_in_go(was);
  return code;
}

void fc_finalize(sqlite3_stmt *statement) { sqlite3_finalize(statement); }

const char *fc_message(fc_conn *conn) { return sqlite3_errmsg(conn->db); }
