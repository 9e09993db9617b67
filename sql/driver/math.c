/* SQLite's math functions, which go-sqlite3 has only under a build tag.
**
** An index may hold their results, and is corrupt for any reader that computes
** another last bit. So they call the C library as SQLite's own do, and follow
** its rules for NULL and for text. */
#include <math.h>
#include <sqlite3ext.h>
#include <stddef.h>

#include "driver.h"

#ifndef _WIN32
#include <dlfcn.h>
#endif

static const sqlite3_api_routines *_Atomic sqlite3_api;

typedef struct function {
  const char *name;
  void (*call)(sqlite3_context *, int, sqlite3_value **);
  double (*of_one)(double);
  double (*of_two)(double, double);
} function;

static int is_number(sqlite3_value *value) {
  int type = sqlite3_value_numeric_type(value);
  return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

/* Here and below, SQLite turns a NaN into NULL, which is also the result if none is set. */
static void real(sqlite3_context *context, int count, sqlite3_value **values) {
  const function *f = sqlite3_user_data(context);
  if (!is_number(values[0]) || !is_number(values[count - 1])) return;
  double x = sqlite3_value_double(values[0]);
  sqlite3_result_double(context, f->of_one ? f->of_one(x) : f->of_two(x, sqlite3_value_double(values[1])));
}

static void rounding(sqlite3_context *context, int count, sqlite3_value **values) {
  if (sqlite3_value_numeric_type(values[0]) == SQLITE_INTEGER) {
    sqlite3_result_int64(context, sqlite3_value_int64(values[0]));
  } else {
    real(context, count, values);
  }
}

/* In log(base, x) only the base must be a number: x is cast to one. */
static void logarithm(sqlite3_context *context, int count, sqlite3_value **values) {
  const function *f = sqlite3_user_data(context);
  if (!is_number(values[0])) return;
  double base = sqlite3_value_double(values[0]), x = sqlite3_value_double(values[count - 1]);
  if (x > 0) sqlite3_result_double(context, f->of_one ? f->of_one(x) : f->of_two(base, x));
}

static void pi(sqlite3_context *context, int count, sqlite3_value **values) { sqlite3_result_double(context, M_PI); }

static double degrees(double x) { return x * (180 / M_PI); }
static double radians(double x) { return x * (M_PI / 180); }
static double log_to_base(double base, double x) { return base > 1 ? log(x) / log(base) : NAN; }
static double divided_log10(double x) { return log(x) / M_LN10; }
static double divided_log2(double x) { return log(x) / M_LN2; }

#define ONE(name, call, f) {name, call, f, NULL}
#define TWO(name, call, f) {name, call, NULL, f}
#define PLAIN(f) ONE(#f, real, f)
#define END {0}

static const function common[] = {
    PLAIN(acos), PLAIN(acosh), PLAIN(asin), PLAIN(asinh), PLAIN(atan), PLAIN(atanh),
    PLAIN(cos), PLAIN(cosh), PLAIN(sin), PLAIN(sinh), PLAIN(tan), PLAIN(tanh),
    PLAIN(exp), PLAIN(sqrt), PLAIN(degrees), PLAIN(radians),
    ONE("ceil", rounding, ceil), ONE("ceiling", rounding, ceil), ONE("floor", rounding, floor), ONE("trunc", rounding, trunc),
    TWO("atan2", real, atan2), TWO("mod", real, fmod), TWO("pow", real, pow), TWO("power", real, pow),
    ONE("ln", logarithm, log), TWO("log", logarithm, log_to_base), ONE("pi", pi, NULL), END};

/* SQLite changed these three in version 3.41. */
static const function logarithms[] = {
    ONE("log", logarithm, log10), ONE("log10", logarithm, log10), ONE("log2", logarithm, log2), END};
static const function logarithms_before_3_41[] = {
    ONE("log", logarithm, divided_log10), ONE("log10", logarithm, divided_log10), ONE("log2", logarithm, divided_log2), END};

static int add(sqlite3 *db, const function *f) {
  int code = SQLITE_OK;
  for (; f->name && !code; f++) {
    code = sqlite3_create_function(db, f->name, f->of_two ? 2 : f->of_one != NULL,
                                   SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, (void *)f, f->call, NULL, NULL);
  }
  return code;
}

int fc_add_math(void *db, const void *api, int version) {
  sqlite3_api = api;
  if (sqlite3_api->compileoption_used && sqlite3_compileoption_used("ENABLE_MATH_FUNCTIONS")) return SQLITE_OK;
  int code = add(db, common);
  return code ? code : add(db, version && version < 3041000 ? logarithms_before_3_41 : logarithms);
}

int fc_system_version(void) {
  int version = 0;
#ifndef _WIN32
#ifdef __APPLE__
  void *library = dlopen("/usr/lib/libsqlite3.dylib", RTLD_LAZY | RTLD_LOCAL);
#else
  void *library = dlopen("libsqlite3.so.0", RTLD_LAZY | RTLD_LOCAL);
#endif
  if (!library) return 0;
  int (*number)(void) = (int (*)(void))dlsym(library, "sqlite3_libversion_number");
  if (number) version = number();
  dlclose(library);
#endif
  return version;
}
