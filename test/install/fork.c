// Stands for a fork of SQLite that reads URI parameters of its own: uri_parameter(name) shows what reached it.
#include "sqlite3.h"

static void uri_parameter(sqlite3_context* context, int argc, sqlite3_value** argv) {
  const char* file = sqlite3_db_filename(sqlite3_context_db_handle(context), "main");
  const char* name = (const char*)sqlite3_value_text(argv[0]);
  sqlite3_result_text(context, sqlite3_uri_parameter(file, name), -1, SQLITE_TRANSIENT);
}

static int add_function(sqlite3* db, char** error, const sqlite3_api_routines* api) {
  return sqlite3_create_function(db, "uri_parameter", 1, SQLITE_UTF8, 0, uri_parameter, 0, 0);
}

int fork_init(const char* unused) { return sqlite3_auto_extension((void (*)(void))add_function); }
