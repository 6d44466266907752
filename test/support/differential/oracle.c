// Makes plain C calls on a SQLite library, as the reference for the differential test.
//
// Usage: oracle LIBRARY < calls. A call is a line "NAME SLOT INDEX xHEX": a statement's slot, an integer and bytes.
// Each prints a line of values: i (int), l (int64), d (double's bytes), t (text's bytes), b (bytes) or n (NULL).
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OK = 0, ROW = 100 };
enum { INTEGER = 1, FLOAT, TEXT, BLOB, NULL_TYPE };
#define TRANSIENT ((void*)-1)
typedef long long i64;

// clang-format off
#define FUNCTIONS(X) \
  X(int, open, (const char*, void**)) \
  X(int, exec, (void*, const char*, void*, void*, char**)) \
  X(int, prepare_v2, (void*, const char*, int, void**, const char**)) \
  X(int, limit, (void*, int, int)) \
  X(int, errcode, (void*)) \
  X(int, extended_errcode, (void*)) \
  X(const char*, errmsg, (void*)) \
  X(int, changes, (void*)) \
  X(int, total_changes, (void*)) \
  X(i64, last_insert_rowid, (void*)) \
  X(int, get_autocommit, (void*)) \
  X(int, step, (void*)) \
  X(int, reset, (void*)) \
  X(int, finalize, (void*)) \
  X(int, clear_bindings, (void*)) \
  X(char*, expanded_sql, (void*)) \
  X(int, bind_parameter_count, (void*)) \
  X(const char*, bind_parameter_name, (void*, int)) \
  X(int, bind_null, (void*, int)) \
  X(int, bind_int, (void*, int, int)) \
  X(int, bind_int64, (void*, int, i64)) \
  X(int, bind_double, (void*, int, double)) \
  X(int, bind_text, (void*, int, const char*, int, void*)) \
  X(int, bind_blob, (void*, int, const void*, int, void*)) \
  X(int, bind_zeroblob, (void*, int, int)) \
  X(int, column_count, (void*)) \
  X(int, data_count, (void*)) \
  X(const char*, column_name, (void*, int)) \
  X(const char*, column_decltype, (void*, int)) \
  X(int, column_type, (void*, int)) \
  X(int, column_bytes, (void*, int)) \
  X(int, column_int, (void*, int)) \
  X(i64, column_int64, (void*, int)) \
  X(double, column_double, (void*, int)) \
  X(const char*, column_text, (void*, int)) \
  X(const void*, column_blob, (void*, int)) \
  X(void, free, (void*))
// clang-format on

#define DECLARE(result, name, parameters) result(*name) parameters;
static struct { FUNCTIONS(DECLARE) } c;

static void* db;
static void* slots[16];
// Whether a run has failed since the last "resume", which ends a loop over many rows.
static int failed;

static void fail(const char* what, const char* detail) {
  fprintf(stderr, "%s: %s\n", what, detail);
  exit(1);
}

static void* symbol(void* library, const char* name) {
  void* address = dlsym(library, name);
  if (!address) fail("missing symbol", name);
  return address;
}

static void put_bytes(char tag, const void* data, size_t size) {
  printf(" %c", tag);
  for (size_t i = 0; i < size; i++) {
    unsigned char byte = ((const unsigned char*)data)[i];
    putchar("0123456789abcdef"[byte >> 4]);
    putchar("0123456789abcdef"[byte & 15]);
  }
}
static void put_null(void) { printf(" n"); }
static void put_int(int value) { printf(" i%d", value); }
static void put_int64(i64 value) { printf(" l%lld", value); }
static void put_double(double value) { put_bytes('d', &value, sizeof value); }
static void put_string(const char* text) { text ? put_bytes('t', text, strlen(text)) : put_null(); }

static void put_owned_string(char* text) {
  put_string(text);
  c.free(text);
}

static void put_column_text(void* stmt, int i) {
  const char* text = c.column_text(stmt, i);
  text ? put_bytes('t', text, c.column_bytes(stmt, i)) : put_null();
}

static void put_column_blob(void* stmt, int i) {
  // C gives a null pointer for an empty blob too, so only the type tells it from NULL.
  if (c.column_type(stmt, i) == NULL_TYPE) {
    put_null();
    return;
  }
  // Bytes first: measuring UTF-16 text converts it, which would free what the pointer points to.
  int size = c.column_bytes(stmt, i);
  put_bytes('b', c.column_blob(stmt, i), size);
}

static void put_cell(void* stmt, int i) {
  int type = c.column_type(stmt, i);
  if (type == INTEGER) put_int64(c.column_int64(stmt, i));
  else if (type == FLOAT) put_double(c.column_double(stmt, i));
  else if (type == TEXT) put_column_text(stmt, i);
  else put_column_blob(stmt, i);
}

// Resets, and prints the extended code and the message of the run's failure, or 0 and NULL.
static void put_outcome(void* stmt) {
  int rc = c.reset(stmt);
  failed = rc != OK;
  put_int(rc == OK ? OK : c.extended_errcode(db));
  put_string(rc == OK ? NULL : c.errmsg(db));
}

// Prints the number of columns, their names, the cells of up to `most` rows (-1 for all), and the outcome.
static void put_rows(void* stmt, int most) {
  int rc = c.step(stmt);
  int count = c.column_count(stmt);
  put_int(count);
  for (int i = 0; i < count; i++) put_string(c.column_name(stmt, i));
  for (; rc == ROW; rc = c.step(stmt)) {
    for (int i = 0; i < count; i++) put_cell(stmt, i);
    if (--most == 0) break;
  }
  put_outcome(stmt);
}

// Prints this run's own changes, the last rowid, and the outcome.
static void put_execution(void* stmt) {
  int before = c.total_changes(db);
  c.step(stmt);
  put_int(c.total_changes(db) == before ? 0 : c.changes(db));
  put_int64(c.last_insert_rowid(db));
  put_outcome(stmt);
}

#define IS(text) (strcmp(name, text) == 0)

static void call(const char* name, void** slot, int i, const char* data, int size) {
  void* stmt = *slot;
  if (IS("exec")) {
    char* message = NULL;
    put_int(c.exec(db, data, NULL, NULL, &message));
    put_owned_string(message);
  } else if (IS("prepare_v2")) {
    const char* tail = NULL;
    int rc = c.prepare_v2(db, data, -1, slot, &tail);
    put_int(rc);
    put_int(*slot != NULL);
    put_string(rc == OK ? tail : NULL);
  } else if (IS("finalize")) {
    put_int(c.finalize(stmt));
    *slot = NULL;
  } else if (IS("bind_double")) {
    double value;
    memcpy(&value, data, sizeof value);
    put_int(c.bind_double(stmt, i, value));
  } else if (IS("limit")) put_int(c.limit(db, i, atoi(data)));
  else if (IS("errcode")) put_int(c.errcode(db));
  else if (IS("extended_errcode")) put_int(c.extended_errcode(db));
  else if (IS("errmsg")) put_string(c.errmsg(db));
  else if (IS("changes")) put_int(c.changes(db));
  else if (IS("last_insert_rowid")) put_int64(c.last_insert_rowid(db));
  else if (IS("get_autocommit")) put_int(c.get_autocommit(db));
  else if (IS("step")) put_int(c.step(stmt));
  else if (IS("reset")) put_int(c.reset(stmt));
  else if (IS("clear_bindings")) put_int(c.clear_bindings(stmt));
  else if (IS("expanded_sql")) put_owned_string(c.expanded_sql(stmt));
  else if (IS("bind_parameter_count")) put_int(c.bind_parameter_count(stmt));
  else if (IS("bind_parameter_name")) put_string(c.bind_parameter_name(stmt, i));
  else if (IS("bind_null")) put_int(c.bind_null(stmt, i));
  else if (IS("bind_int")) put_int(c.bind_int(stmt, i, atoi(data)));
  else if (IS("bind_int64")) put_int(c.bind_int64(stmt, i, atoll(data)));
  else if (IS("bind_text")) put_int(c.bind_text(stmt, i, data, size, TRANSIENT));
  else if (IS("bind_blob")) put_int(c.bind_blob(stmt, i, data, size, TRANSIENT));
  else if (IS("bind_zeroblob")) put_int(c.bind_zeroblob(stmt, i, atoi(data)));
  else if (IS("column_count")) put_int(c.column_count(stmt));
  else if (IS("data_count")) put_int(c.data_count(stmt));
  else if (IS("column_name")) put_string(c.column_name(stmt, i));
  else if (IS("column_decltype")) put_string(c.column_decltype(stmt, i));
  else if (IS("column_type")) put_int(c.column_type(stmt, i));
  else if (IS("column_bytes")) put_int(c.column_bytes(stmt, i));
  else if (IS("column_int")) put_int(c.column_int(stmt, i));
  else if (IS("column_int64")) put_int64(c.column_int64(stmt, i));
  else if (IS("column_double")) put_double(c.column_double(stmt, i));
  else if (IS("column_text")) put_column_text(stmt, i);
  else if (IS("column_blob")) put_column_blob(stmt, i);
  else if (IS("rows")) put_rows(stmt, i);
  else if (IS("execute")) put_execution(stmt);
  else if (IS("resume")) failed = 0;
  else if (IS("execute_unless_failed")) failed ? (void)0 : put_execution(stmt);
  else fail("unknown call", name);
}

static int nibble(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

// Decodes in place, adds a terminator, and returns the number of bytes.
static int decode_hex(char* text) {
  int size = 0;
  for (const char* at = text; *at != '\n'; at += 2) text[size++] = (char)(nibble(at[0]) << 4 | nibble(at[1]));
  text[size] = 0;
  return size;
}

int main(int argc, char** argv) {
  if (argc != 2) fail("usage", "oracle LIBRARY < calls");
  void* library = dlopen(argv[1], RTLD_NOW);
  if (!library) fail("cannot load", dlerror());
#define LOAD(result, name, parameters) *(void**)&c.name = symbol(library, "sqlite3_" #name);
  FUNCTIONS(LOAD)
  if (c.open(":memory:", &db) != OK) fail("cannot open", c.errmsg(db));

  char* line = NULL;
  size_t capacity = 0;
  while (getline(&line, &capacity, stdin) > 0) {
    char name[32];
    int slot, index, start = 0;
    if (sscanf(line, "%31s %d %d x%n", name, &slot, &index, &start) != 3 || !start) fail("bad call", line);
    int size = decode_hex(line + start);
    call(name, &slots[slot], index, line + start, size);
    putchar('\n');
  }
  free(line);
  return 0;
}
