// A schema in a shared cache lists each connection's instance of a virtual table. When a connection detaches or
// replaces that database, SQLite leaves its instances in the list. They then keep it from closing, or outlive it and
// crash.
#pragma once

#include "runtime/connection.h"

namespace raw {

inline bool SharesCacheNow(const Connection& connection) {
  int all = 0, share = 0, highest;
  connection.api.sqlite3_db_status(connection.db(), SQLITE_DBSTATUS_CACHE_USED, &all, &highest, 0);
  connection.api.sqlite3_db_status(connection.db(), SQLITE_DBSTATUS_CACHE_USED_SHARED, &share, &highest, 0);
  return share < all;
}

// To be called before that. The one call that ends a connection's instances is sqlite3_close, which does so before it
// finds a statement and gives up. It would also roll back their writes, so this does nothing in a transaction.
inline void BeforeLeavingCache(Connection& connection) {
  const Api& api = connection.api;
  if (!api.sqlite3_db_status || !connection.IsQuiet() || !SharesCacheNow(connection)) return;
  ScopedValue hide(connection.internal, true);
  // Compiled statements would go on with the old instances.
  connection.hooks.ExpireStatements();
  sqlite3_stmt* obstacle = nullptr;
  api.sqlite3_prepare_v2(connection.db(), "SELECT 1", -1, &obstacle, nullptr);
  if (obstacle) api.sqlite3_close(connection.db());
  api.sqlite3_finalize(obstacle);
}

}  // namespace raw
