// The loops of raw.mjs in C, on any SQLite library: what a binding that cost nothing would take.
//
// Usage: loop LIBRARY. It greets, then answers each request with a line of JSON. A request is a list of
// NUL-terminated fields, which process.mjs writes.
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// clang-format off
#define FUNCTIONS(X) \
  X(libversion) X(open_v2) X(close) X(exec) X(errmsg) X(prepare_v2) X(step) X(reset) X(finalize) \
  X(bind_null) X(bind_int64) X(bind_double) X(bind_text) X(bind_blob) \
  X(column_count) X(column_type) X(column_int64) X(column_double) X(column_text) X(column_blob) X(column_bytes) \
  X(create_function) X(value_double) X(result_double)
#define DECLARE(name) __typeof__(sqlite3_##name)* name;
#define RESOLVE(name) api.name = resolve(library, "sqlite3_" #name);
static struct { FUNCTIONS(DECLARE) } api;
// clang-format on

typedef struct {
  int type, size;
  sqlite3_int64 integer;
  double real;
  const void* bytes;
} Cell;

typedef struct Task {
  sqlite3* db;
  sqlite3_stmt *stmt, *begin, *commit;
  void (*operation)(struct Task*, const Cell* input);
  bool writes;
  char* sql;
  // Two characters a column: i(nt), l (int64), d(ouble), t(ext) or b(lob), then ? if it is nullable.
  char* columns;
  Cell* inputs;
  int input_rows, input_width;
} Task;

static bool hashing;
static uint32_t hash;

static void fail(const char* message) {
  fprintf(stderr, "loop.c: %s\n", message);
  exit(1);
}

static void check(const Task* task, int rc) {
  if (rc != SQLITE_OK) fail(api.errmsg(task->db));
}

static sqlite3_stmt* prepare(const Task* task, const char* sql) {
  sqlite3_stmt* stmt;
  check(task, api.prepare_v2(task->db, sql, -1, &stmt, NULL));
  return stmt;
}

// FNV-1a, as in sink.mjs.
static void mix(char tag, const void* bytes, size_t size) {
  hash = (hash ^ tag) * 0x01000193;
  for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t*)bytes)[i]) * 0x01000193;
}

static void hash_cell(const Cell* cell, bool bigint) {
  char digits[24];
  double number = cell->type == SQLITE_INTEGER ? (double)cell->integer : cell->real;
  if (cell->type == SQLITE_NULL)
    mix('n', NULL, 0);
  else if (cell->type == SQLITE_TEXT)
    mix('t', cell->bytes, cell->size);
  else if (cell->type == SQLITE_BLOB)
    mix('b', cell->bytes, cell->size);
  else if (bigint)
    mix('l', digits, snprintf(digits, sizeof digits, "%lld", cell->integer));
  else
    mix('d', &number, sizeof number);
}

static inline Cell read_cell(sqlite3_stmt* stmt, int i, int type) {
  Cell cell = {.type = type};
  if (type == SQLITE_INTEGER)
    cell.integer = api.column_int64(stmt, i);
  else if (type == SQLITE_FLOAT)
    cell.real = api.column_double(stmt, i);
  else if (type != SQLITE_NULL) {
    cell.bytes = type == SQLITE_TEXT ? api.column_text(stmt, i) : api.column_blob(stmt, i);
    cell.size = api.column_bytes(stmt, i);
  }
  return cell;
}

static void read_row(const Task* task, sqlite3_stmt* stmt) {
  static const char types[128] = {
      ['i'] = SQLITE_INTEGER, ['l'] = SQLITE_INTEGER, ['d'] = SQLITE_FLOAT, ['t'] = SQLITE_TEXT, ['b'] = SQLITE_BLOB};
  int i = 0;
  for (const char* column = task->columns; *column; column += 2, i++) {
    Cell cell = read_cell(stmt, i, column[1] == '?' ? api.column_type(stmt, i) : types[(int)*column]);
    if (hashing) hash_cell(&cell, *column == 'l');
  }
}

static void bind_row(const Task* task, const Cell* cell) {
  for (int i = 1; i <= task->input_width; i++, cell++) {
    if (cell->type == SQLITE_INTEGER)
      api.bind_int64(task->stmt, i, cell->integer);
    else if (cell->type == SQLITE_TEXT)
      api.bind_text(task->stmt, i, cell->bytes, cell->size, SQLITE_STATIC);
    else if (cell->type == SQLITE_FLOAT)
      api.bind_double(task->stmt, i, cell->real);
    else if (cell->type == SQLITE_BLOB)
      api.bind_blob(task->stmt, i, cell->bytes, cell->size, SQLITE_STATIC);
    else
      api.bind_null(task->stmt, i);
  }
}

static void run(const Task* task, sqlite3_stmt* stmt) {
  api.step(stmt);
  check(task, api.reset(stmt));
}

static void get(Task* task, const Cell* key) {
  bind_row(task, key);
  if (api.step(task->stmt) == SQLITE_ROW) read_row(task, task->stmt);
  check(task, api.reset(task->stmt));
}

static void all(Task* task, const Cell* key) {
  bind_row(task, key);
  while (api.step(task->stmt) == SQLITE_ROW) read_row(task, task->stmt);
  check(task, api.reset(task->stmt));
}

static void insert_one(Task* task, const Cell* row) {
  bind_row(task, row);
  run(task, task->stmt);
}

static void insert_all(Task* task, const Cell* unused) {
  (void)unused;
  run(task, task->begin);
  for (int i = 0; i < task->input_rows; i++) insert_one(task, task->inputs + i * task->input_width);
  run(task, task->commit);
}

static void prepare_only(Task* task, const Cell* unused) {
  (void)unused;
  api.finalize(prepare(task, task->sql));
}

static void script(Task* task, const Cell* sql) { check(task, api.exec(task->db, sql->bytes, NULL, NULL, NULL)); }

static void twice(sqlite3_context* context, int count, sqlite3_value** args) {
  (void)count;
  api.result_double(context, api.value_double(args[0]) * 2);
}

static const struct {
  const char* name;
  void (*operation)(Task*, const Cell*);
  bool writes;
} kinds[] = {
    {"get", get, false},          {"function", get, false},    {"all", all, false},
    {"arrays", all, false},       {"iterate", all, false},     {"prepare", prepare_only, false},
    {"insert", insert_all, true}, {"named", insert_all, true}, {"many", insert_all, true},
    {"commit", insert_one, true}, {"script", script, true},
};
enum { KIND_COUNT = sizeof kinds / sizeof *kinds };

// The caller frees the field. The end of the input ends the process.
static char* read_field(void) {
  char* field = NULL;
  size_t capacity = 0;
  if (getdelim(&field, &capacity, '\0', stdin) < 0) exit(0);
  return field;
}

static int read_number(void) {
  char* field = read_field();
  int number = atoi(field);
  free(field);
  return number;
}

static void* allocated(void* memory) {
  if (!memory) fail("out of memory");
  return memory;
}

static void load_inputs(Task* task, const char* sql) {
  sqlite3_stmt* stmt = prepare(task, sql);
  int width = task->input_width = api.column_count(stmt);
  for (; api.step(stmt) == SQLITE_ROW; task->input_rows++) {
    task->inputs = allocated(realloc(task->inputs, (task->input_rows + 1) * width * sizeof(Cell)));
    for (int i = 0; i < width; i++) {
      Cell cell = read_cell(stmt, i, api.column_type(stmt, i));
      if (cell.bytes) cell.bytes = memcpy(allocated(calloc(cell.size + 1, 1)), cell.bytes, cell.size);
      task->inputs[task->input_rows * width + i] = cell;
    }
  }
  check(task, api.finalize(stmt));
}

static void open_task(Task* task) {
  char *kind = read_field(), *path = read_field(), *setup = read_field(), *inputs = read_field();
  *task = (Task){.sql = read_field()};
  task->columns = read_field();
  for (int i = 0; i < KIND_COUNT; i++) {
    if (strcmp(kinds[i].name, kind) != 0) continue;
    task->operation = kinds[i].operation;
    task->writes = kinds[i].writes;
  }
  check(task, api.open_v2(path, &task->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL));
  check(task, api.exec(task->db, setup, NULL, NULL, NULL));
  check(task, api.create_function(task->db, "twice", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, twice, NULL, NULL));
  load_inputs(task, inputs);
  task->stmt = prepare(task, task->sql);
  task->begin = prepare(task, "begin");
  task->commit = prepare(task, "commit");
  free(kind), free(path), free(setup), free(inputs);
}

static void close_task(Task* task) {
  api.finalize(task->stmt), api.finalize(task->begin), api.finalize(task->commit);
  check(task, api.close(task->db));
  for (int i = 0; i < task->input_rows * task->input_width; i++) free((void*)task->inputs[i].bytes);
  free(task->inputs), free(task->sql), free(task->columns);
}

static double nanoseconds_of(Task* task, int count) {
  if (task->writes) check(task, api.exec(task->db, "delete from written", NULL, NULL, NULL));
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int i = 0; i < count; i++) task->operation(task, task->inputs + i % task->input_rows * task->input_width);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec);
}

static uint32_t hash_of(Task* task, int count) {
  hash = 0x811c9dc5;
  hashing = true;
  nanoseconds_of(task, count);
  if (task->writes) {
    sqlite3_stmt* stmt = prepare(task, "select * from written");
    while (api.step(stmt) == SQLITE_ROW) read_row(task, stmt);
    check(task, api.finalize(stmt));
  }
  hashing = false;
  return hash;
}

static void* resolve(void* library, const char* name) {
  void* symbol = dlsym(library, name);
  if (!symbol) fail(dlerror());
  return symbol;
}

int main(int argc, char** argv) {
  if (argc != 2) fail("usage: loop LIBRARY");
  void* library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
  if (!library) fail(dlerror());
  FUNCTIONS(RESOLVE)

  setvbuf(stdout, NULL, _IOLBF, 0);
  printf("{\"host\":\"C\",\"sqlite\":\"%s\",\"encrypts\":%s,\"kinds\":[", api.libversion(),
         dlsym(library, "sqlite3_key") ? "true" : "false");
  for (int i = 0; i < KIND_COUNT; i++) printf("\"%s\"%s", kinds[i].name, i + 1 < KIND_COUNT ? "," : "]}\n");

  // A workload and its tenth can be open together.
  static Task tasks[2];
  for (;;) {
    char* command = read_field();
    Task* task = &tasks[read_number() != 0];
    if (strcmp(command, "run") == 0)
      printf("{\"value\":%.0f}\n", nanoseconds_of(task, read_number()));
    else if (strcmp(command, "check") == 0)
      printf("{\"digest\":{\"values\":%u}}\n", hash_of(task, read_number()));
    else {
      (strcmp(command, "open") == 0 ? open_task : close_task)(task);
      puts("{}");
    }
    free(command);
  }
}
