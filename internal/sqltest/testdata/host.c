/* As much of the sqlite3 shell as the scripts need, for systems whose own is not at hand.
**
**     host DATABASE < INPUT
**
** It knows .load 'PATH' and .print TEXT, prints rows with | between values, and goes on after an error. */
#include <sqlite3-binding.h>
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#define LOADED(library) GetModuleHandleA(library)
#else
#include <dlfcn.h>
#define LOADED(library) dlopen(library, RTLD_LAZY | RTLD_NOLOAD)
#endif

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) printf("%s%c", values[i] ? values[i] : "", i + 1 < count ? '|' : '\n');
  return 0;
}

static void report(int code, char **error) {
  if (code) printf("Error: %s\n", *error ? *error : sqlite3_errstr(code));
  sqlite3_free(*error);
  *error = NULL;
}

/* Loads a library into a connection and closes that, which has SQLite unload it. It must stay, for Go's threads. */
static int outlast(const char *library, char **error) {
  sqlite3 *db;
  int code = sqlite3_open(":memory:", &db);
  if (!code) code = sqlite3_enable_load_extension(db, 1);
  if (!code) code = sqlite3_load_extension(db, library, NULL, error);
  sqlite3_close(db);
  if (code || LOADED(library)) return code;
  *error = sqlite3_mprintf("the library was unloaded");
  return SQLITE_ERROR;
}

int main(int count, char **arguments) {
#ifdef _WIN32
  _setmode(_fileno(stdout), _O_BINARY);
#endif
  sqlite3 *db;
  if (count != 2 || sqlite3_open(arguments[1], &db) || sqlite3_enable_load_extension(db, 1)) return 2;
  static char line[1 << 20];
  sqlite3_str *pending = sqlite3_str_new(db);
  char *error = NULL;
  while (fgets(line, sizeof line, stdin)) {
    if (!sqlite3_str_length(pending) && !strncmp(line, ".load '", 7)) {
      *strrchr(line, '\'') = 0;
      report(outlast(line + 7, &error), &error);
      report(sqlite3_load_extension(db, line + 7, NULL, &error), &error);
    } else if (!sqlite3_str_length(pending) && !strncmp(line, ".print ", 7)) {
      fputs(line + 7, stdout);
    } else {
      sqlite3_str_appendall(pending, line);
      if (!sqlite3_complete(sqlite3_str_value(pending))) continue;
      report(sqlite3_exec(db, sqlite3_str_value(pending), print_row, NULL, &error), &error);
      sqlite3_str_reset(pending);
    }
  }
  sqlite3_free(sqlite3_str_finish(pending));
  return sqlite3_close(db) ? 2 : 0;
}
