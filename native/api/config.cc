// The calls whose argument types depend on an option. TypeScript lets only the known options through.
//
// They are called through variadic function pointers, since Apple's arm64 passes variadic arguments differently.
#include "runtime/call.h"
#include "runtime/connection.h"

namespace raw {
namespace {

// config(engine, op, first, second): [rc, value]
napi_value Config(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto* config = api.sqlite3_config.Require();
  int op = call[1].Int();
  i64 first = call[2].Int64();
  i64 second = call[3].Int64();
  int value = 0;
  int rc = Exclusively(api.library, [&](LibraryState& state) -> int {
    if (op == SQLITE_CONFIG_PCACHE_HDRSZ) return config(op, &value);
    // As SQLite would say a moment later: another thread is initialising it.
    if (state.users > 0) return SQLITE_MISUSE;
    if (op == SQLITE_CONFIG_MMAP_SIZE || op == SQLITE_CONFIG_MEMDB_MAXSIZE) return config(op, first, second);
    return config(op, static_cast<int>(first), static_cast<int>(second));
  });
  return call.ReturnTuple(rc, value);
}

// dbConfig(db, op, first, second): [rc, value]
napi_value DbConfig(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  auto* config = connection.api.sqlite3_db_config.Require();
  int op = call[1].Int();
  int value = 0;
  int rc;
  if (op == SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION) Hooks::PrecedeExtensions(connection.api);
  if (op == SQLITE_DBCONFIG_MAINDBNAME) {
    // Statements that are already prepared may point at an earlier name.
    rc = config(connection.db(), op, connection.Keep(std::make_shared<std::string>(call[2].String().get())).c_str());
  } else if (op == SQLITE_DBCONFIG_LOOKASIDE) {
    rc = config(connection.db(), op, static_cast<void*>(nullptr), call[2].Int(), call[3].Int());
  } else {
    rc = config(connection.db(), op, call[2].Int(), &value);
  }
  return call.ReturnTuple(rc, value);
}

// fileControl(db, schema, op, value): [rc, value]
napi_value FileControl(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  int op = call[2].Int();
  auto control = [&](void* argument) {
    return connection.api.sqlite3_file_control(connection.db(), call[1].String().get(), op, argument);
  };
  auto exchange = [&](auto value) {
    int rc = control(&value);
    return call.ReturnTuple(rc, value);
  };
  switch (op) {
    case SQLITE_FCNTL_VFSNAME:
    case SQLITE_FCNTL_TEMPFILENAME: {
      char* text = nullptr;
      int rc = control(&text);
      return call.ReturnTuple(rc, Str{connection.api.Own(text).get()});
    }
    case SQLITE_FCNTL_SIZE_HINT:
    case SQLITE_FCNTL_MMAP_SIZE:
    case SQLITE_FCNTL_SIZE_LIMIT:
      return exchange(call[3].Int64());
    case SQLITE_FCNTL_DATA_VERSION:
      return exchange(0u);
    default:
      return exchange(call[3].Int());
  }
}

const Exports kExports{Function<Config>("config"), Function<DbConfig>("dbConfig"),
                       Function<FileControl>("fileControl")};

}  // namespace
}  // namespace raw
