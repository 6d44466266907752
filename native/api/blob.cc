// Incremental blob I/O.
#include <climits>
#include <string>

#include "guards/guard_state.h"
#include "guards/nested_write.h"
#include "runtime/call.h"
#include "runtime/connection.h"

namespace raw {
namespace {

// The arguments of sqlite3_blob_open.
struct Cell {
  std::string schema;
  std::string table;
  std::string column;
  i64 rowid;
  int flags;

  int Open(Connection& connection, sqlite3_blob** blob) const {
    return connection.api.sqlite3_blob_open(connection.db(), schema.c_str(), table.c_str(), column.c_str(), rowid,
                                            flags, blob);
  }
};

struct Blob : Resource {
  static constexpr int kKind = layout::KIND_BLOB;
  Blob(Connection& connection, sqlite3_blob* blob, Cell cell)
      : Resource(kKind, connection.api, blob), cell(std::move(cell)), rollbacks(connection.hooks.rollbacks()) {}
  sqlite3_blob* blob() const { return static_cast<sqlite3_blob*>(pointer); }
  int Close() override { return api.sqlite3_blob_close(blob()); }

  // SQLITE_ABORT if its row has changed or a rollback has ended it.
  int Probe() const {
    char none;
    return api.sqlite3_blob_read(blob(), &none, 0, 0);
  }

  Cell cell;
  unsigned rollbacks;  // Those of its connection when it was opened
};

// blobOpen(db, schema, table, column, rowid, flags): [rc, slot or 0]
napi_value Open(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  Cell cell{call[1].String().get(), call[2].String().get(), call[3].String().get(), call[4].Int64(), call[5].Int()};
  sqlite3_blob* blob = nullptr;
  int rc = cell.Open(connection, &blob);
  int slot = blob ? call.instance.Add(std::make_unique<Blob>(connection, blob, std::move(cell)), &connection) : 0;
  return call.ReturnTuple(rc, slot);
}

// blobReopen(blob, rowid): rc
int Reopen(const Call& call) {
  auto& blob = call.Get<Blob>(0);
  // Old engines would move the cursor of a blob that a rollback has ended.
  if (blob.rollbacks != blob.parents[0]->hooks.rollbacks() && blob.Probe() != SQLITE_OK) return SQLITE_ABORT;
  blob.cell.rowid = call[1].Int64();
  return blob.api.sqlite3_blob_reopen(blob.blob(), blob.cell.rowid);
}

// A blob points at its table's definition for the pre-update hook, and goes on doing so after a reload of the schema
// has freed that. So the write goes through a new blob on the same cell.
int WriteThroughNewBlob(Blob& blob, Str bytes, int length, int offset) {
  const Api& api = blob.api;
  int rc = blob.Probe();
  sqlite3_blob* fresh = nullptr;
  if (rc == SQLITE_OK) rc = blob.cell.Open(*blob.parents[0], &fresh);
  if (rc != SQLITE_OK) return rc;
  rc = api.sqlite3_blob_write(fresh, bytes, length, offset);
  int closed = api.sqlite3_blob_close(fresh);
  return rc == SQLITE_OK ? closed : rc;
}

// No blob is that long, so SQLite refuses it like any other length past the end.
int LengthOf(Bytes bytes) { return bytes.size > INT_MAX ? -1 : static_cast<int>(bytes.size); }

// blobRead(blob, into, offset): rc
int Read(const Call& call) {
  auto& blob = call.Get<Blob>(0);
  Bytes into = call[1].View();
  auto read = [&](void* bytes) {
    return blob.api.sqlite3_blob_read(blob.blob(), bytes, LengthOf(into), call[2].Int());
  };
  if (!call.instance.engines[blob.api.library]->has_had_vfs) return read(const_cast<void*>(into.data));
  // A method of the VFS could detach the array between two pages.
  std::unique_ptr<char[]> copy(new char[std::max(LengthOf(into), 0)]);
  int rc = read(copy.get());
  if (rc == SQLITE_OK) call[1].Fill({copy.get(), into.size});
  return rc;
}

// blobWrite(blob, bytes, offset): rc
int Write(const Call& call) {
  auto& blob = call.Get<Blob>(0);
  Bytes view = call[1].View();
  int length = LengthOf(view);
  // The pre-update hook runs before the bytes are read, and could detach them.
  std::string copy(static_cast<Str>(view.data), length < 0 ? 0 : length);
  Connection& connection = *blob.parents[0];
  if (connection.guards->function_depth > 0)
    CheckNestedBlobWrite(connection, blob.cell.schema.c_str(), blob.cell.table.c_str());
  if (connection.guards->has_had_preupdate_hook) return WriteThroughNewBlob(blob, copy.data(), length, call[2].Int());
  return blob.api.sqlite3_blob_write(blob.blob(), copy.data(), length, call[2].Int());
}

const Exports kExports{Function<Open>("blobOpen"), Function<Reopen, 2>("blobReopen"), Function<Read, 3>("blobRead"),
                       Function<Write, 3>("blobWrite")};

}  // namespace
}  // namespace raw
