// A database as a whole: its bytes, and WAL snapshots of it.
#include <algorithm>
#include <cstring>

#include "guards/heap_limit.h"
#include "guards/leave_cache.h"
#include "runtime/call.h"
#include "runtime/connection.h"

namespace raw {
namespace {

// serialize(db, schema, flags): ArrayBuffer | null
napi_value Serialize(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  unsigned flags = call[2].Int();
  i64 size = -1;
  unsigned char* bytes = connection.api.sqlite3_serialize(connection.db(), call[1].String().get(), &size, flags);
  auto owned = connection.api.Own(flags & SQLITE_SERIALIZE_NOCOPY ? nullptr : bytes);
  // C gives a null pointer for an empty database too.
  if (size == 0) return call.Return(Bytes{"", 0});
  return call.Return(Bytes{bytes, static_cast<size_t>(size)});
}

// deserialize(db, schema, bytes, flags): rc
int Deserialize(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  auto* deserialize = connection.api.sqlite3_deserialize.Require();
  Text schema = call[1].String();
  Bytes bytes = call[2].View();
  unsigned flags = call[3].Int() | SQLITE_DESERIALIZE_FREEONCLOSE;
  // Old engines close the database first, and if they then run out of memory are left with none.
  std::optional<NoHeapLimit> no_limit;
  if (!connection.api.Has(since::DESERIALIZES_WITHOUT_MEMORY))
    no_limit.emplace(connection.api, "On this engine, sqlite3_deserialize");
  BeforeLeavingCache(connection);
  // sqlite3.h asks for spare bytes, which SQLite may read past the end of a malformed database.
  constexpr size_t kPadding = 20;
  auto* copy = static_cast<unsigned char*>(connection.api.sqlite3_malloc64(bytes.size + kPadding));
  if (!copy) return SQLITE_NOMEM;
  std::memcpy(copy, bytes.data, bytes.size);
  std::memset(copy + bytes.size, 0, kPadding);
  // Memory has no WAL, and SQLite could not open a database whose header asks for one.
  if (bytes.size >= 100 && std::memcmp(copy, "SQLite format 3", 16) == 0 && copy[19] == 2) copy[18] = copy[19] = 1;
  auto size = static_cast<i64>(bytes.size);
  connection.held = std::max(connection.held, bytes.size);
  return deserialize(connection.db(), schema.get(), copy, size, size, flags);
}

using Snapshot = Standalone<layout::KIND_SNAPSHOT, sqlite3_snapshot, &Api::sqlite3_snapshot_free>;

// snapshotGet(db, schema): [rc, slot or 0]
napi_value GetSnapshot(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  sqlite3_snapshot* snapshot = nullptr;
  int rc = connection.api.sqlite3_snapshot_get(connection.db(), call[1].String().get(), &snapshot);
  return call.ReturnTuple(
      rc, rc == SQLITE_OK ? call.instance.Add(std::make_unique<Snapshot>(connection.api, snapshot)) : 0);
}

const Exports kExports{Function<Serialize>("serialize"), Function<Deserialize>("deserialize"),
                       Function<GetSnapshot>("snapshotGet")};

}  // namespace
}  // namespace raw
