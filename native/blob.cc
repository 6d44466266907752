// Incremental blob I/O.
#include <climits>
#include <string>

#include "connection.h"
#include "entry.h"

namespace raw {
namespace {

struct Blob : Resource {
  static constexpr int kKind = layout::KIND_BLOB;
  Blob(const Api& api, sqlite3_blob* blob) : Resource(kKind, api, blob) {}
  sqlite3_blob* blob() const { return static_cast<sqlite3_blob*>(pointer); }
  int Close() override { return api.sqlite3_blob_close(blob()); }
};

// blobOpen(db, schema, table, column, rowid, flags): [rc, slot or 0]
napi_value Open(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  sqlite3_blob* blob = nullptr;
  int rc = connection.api.sqlite3_blob_open(connection.db(), call[1].String().get(), call[2].String().get(),
                                            call[3].String().get(), call[4].Int64(), call[5].Int(), &blob);
  return call.ReturnTuple(rc, blob ? call.instance.Add(std::make_unique<Blob>(connection.api, blob), &connection) : 0);
}

// No blob is that long, so SQLite refuses it like any other length past the end.
int LengthOf(Bytes bytes) { return bytes.size > INT_MAX ? -1 : static_cast<int>(bytes.size); }

// blobRead(blob, into, offset): rc
napi_value Read(const Call& call) {
  auto& blob = call.Get<Blob>(0);
  Bytes into = call[1].View();
  return call.Return(
      blob.api.sqlite3_blob_read(blob.blob(), const_cast<void*>(into.data), LengthOf(into), call[2].Int()));
}

// blobWrite(blob, bytes, offset): rc
napi_value Write(const Call& call) {
  auto& blob = call.Get<Blob>(0);
  Bytes view = call[1].View();
  int length = LengthOf(view);
  // The pre-update hook runs before the bytes are read, and could detach them.
  std::string copy(static_cast<Str>(view.data), length < 0 ? 0 : length);
  return call.Return(blob.api.sqlite3_blob_write(blob.blob(), copy.data(), length, call[2].Int()));
}

}  // namespace

void ExportBlob(Exports& exports) {
  exports.Add<Open>("blobOpen");
  exports.Add<Read, 3>("blobRead");
  exports.Add<Write, 3>("blobWrite");
}

}  // namespace raw
