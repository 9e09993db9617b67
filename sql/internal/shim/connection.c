/* What the Go half may ask about the state of a connection. */
#include "shim.h"

const char *fc_next_running(fc_conn *conn, sqlite3_stmt **statement) {
  while ((*statement = sqlite3_next_stmt(conn->db, *statement))) {
    if (sqlite3_stmt_busy(*statement) && sqlite3_sql(*statement)) return sqlite3_sql(*statement);
  }
  return NULL;
}

int fc_setting(fc_conn *conn, int option) {
  int on = 0;
  sqlite3_db_config(conn->db, option, -1, &on);
  return on;
}

int fc_schema_is_at_rest(fc_conn *conn) {
  int bytes = 0, most = 0;
  sqlite3_db_status(conn->db, SQLITE_DBSTATUS_SCHEMA_USED, &bytes, &most, 0);
  return bytes > 0 && sqlite3_txn_state(conn->db, NULL) != SQLITE_TXN_WRITE && !fc_setting(conn, SQLITE_DBCONFIG_WRITABLE_SCHEMA);
}
