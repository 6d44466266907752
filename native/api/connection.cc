// Opening, closing, keys and errors.
#include <algorithm>
#include <climits>

#include "guards/guard_state.h"
#include "guards/key.h"
#include "guards/quiet.h"
#include "runtime/job.h"

namespace raw {
namespace {

// open(engine, filename, flags, vfs, whether its VFS is in JavaScript): [rc, slot or 0, the engine that holds the file
// or null]
class Open {
 public:
  explicit Open(const Call& call)
      : api_(call.Get<Engine>(0).api),
        connection_(std::make_unique<Connection>(call.instance, api_, nullptr, std::make_shared<GuardState>())),
        filename_(call[1].String()),
        flags_(call[2].Int()),
        vfs_(call[3].String()) {
    connection_->guards->sorts_call_back = call[4].Bool();
  }

  ~Open() {
    if (connection_) connection_->Close();
  }

  void Run(Outcome&) {
    Process().guard_files(api_.library);
    Process().take_conflict();
    ScopedValue opening(Hooks::opening, connection_.get());
    Announcement not_attaching({});  // A callback of an ATTACH may be opening it
    sqlite3* db = nullptr;
    rc_ = api_.sqlite3_open_v2(filename_.get(), &db, flags_, vfs_.get());
    connection_->pointer = db;
    holder_ = Process().take_conflict();
    if (rc_ != SQLITE_OK) return;
    connection_->has_opened = true;
    Hooks::OnOpen(db, nullptr, nullptr);
    connection_->mutex = api_.sqlite3_db_mutex(db);
    Disarm(db);
  }

  napi_value Finish() {
    Instance& instance = connection_->instance;
    return Tuple(instance.env, rc_, connection_->db() ? instance.Add(std::move(connection_)) : 0, holder_);
  }

 private:
  void Disarm(sqlite3* db) {
    // Some engines, such as Debian's, are built to allow extensions from the start.
    if (api_.sqlite3_enable_load_extension) api_.sqlite3_enable_load_extension(db, 0);
    // FTS3's fts3_tokenizer(name, blob) takes the blob as a pointer to code, so SQL alone could crash the process.
    StepFunction none = nullptr;
    api_.sqlite3_create_function_v2(db, "fts3_tokenizer", 2, SQLITE_ANY, nullptr, none, none, nullptr, nullptr);
  }

  const Api& api_;
  std::unique_ptr<Connection> connection_;
  Text filename_;
  int flags_;
  Text vfs_;
  int rc_ = SQLITE_OK;
  Str holder_ = nullptr;
};

// close(db, isV2): rc
class Close {
 public:
  explicit Close(const Call& call) : connection_(call.Get<Connection>(0)), is_v2_(call[1].Bool()) {
    call.instance.ReclaimChildren(connection_);
    has_unseen_children_ = connection_.children.HasBackupInto() ||
                           connection_.children.Count(layout::KIND_SESSION) > 0 ||
                           connection_.children.Count(layout::KIND_CHANGEGROUP) > 0;
    if (has_unseen_children_ && !is_v2_) {
      throw Failure{layout::FAIL_MISUSE,
                    "The connection still has a session, a changegroup or a backup into it. End those first, or use "
                    "sqlite3_close_v2"};
    }
  }

  // Tried even with statements open: it disconnects virtual tables, which may be their owners.
  void Run(Outcome&) {
    if (!has_unseen_children_ && !MayHaveOnlyDeadBlobs()) rc_ = connection_.api.sqlite3_close(connection_.db());
    if (rc_ == SQLITE_OK) connection_.pointer = nullptr;
    // A DROP TABLE that was compiled before would find its table disconnected, and skip xDestroy.
    if (rc_ == SQLITE_BUSY && !connection_.HasRunningStatement(false)) connection_.hooks.ExpireStatements();
  }

  napi_value Finish() {
    napi_env env = connection_.instance.env;
    if (rc_ != SQLITE_OK && !is_v2_) return ToJs(env, rc_);
    connection_.closing = true;
    connection_.CloseIfAbandoned();
    return ToJs(env, SQLITE_OK);
  }

 private:
  // A blob that has failed has no statement and no length. SQLite would close under it, though closing it needs `db`.
  bool MayHaveOnlyDeadBlobs() const {
    bool found = false;
    for (Resource* child : connection_.children.All()) {
      if (child->kind != layout::KIND_BLOB) continue;
      if (connection_.api.sqlite3_blob_bytes(static_cast<sqlite3_blob*>(child->pointer)) > 0) return false;
      found = true;
    }
    return found;
  }

  Connection& connection_;
  bool is_v2_;
  bool has_unseen_children_;  // Ones that sqlite3_close would leave with a dangling pointer
  int rc_ = SQLITE_BUSY;
};

// closeIfAbandoned(db)
void CloseIfAbandoned(const Call& call) { call.Get<Connection>(0).CloseIfAbandoned(); }

// countChildren(db, kind): those that have not been collected
napi_value CountChildren(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  call.instance.ReclaimChildren(connection);
  return call.Return(connection.children.Count(call[1].Int()));
}

// isQuiet(db): boolean
bool IsQuiet(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  call.instance.ReclaimChildren(connection);
  return connection.IsQuiet();
}

// rollBack(db): out of reach of the authorizer and the progress handler, which could refuse it
void RollBack(const Call& call) { call.Get<Connection>(0).ExecInternal("ROLLBACK"); }

// connectTable(db, schema, table): rc. SQLite 3.55 crashes on a column of a virtual table that is not connected yet.
napi_value ConnectTable(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  const Api& api = connection.api;
  Text schema = call[1].String();
  Text table = call[2].String();
  // A missing schema is for the caller's own call to report.
  if (schema.get() && api.sqlite3_db_readonly(connection.db(), schema.get()) < 0) return call.Return(SQLITE_OK);
  std::string prefix = schema.get() ? Quote(schema.get()) + "." : "";
  return call.Return(connection.ExecInternal(("PRAGMA " + prefix + "table_info(" + Quote(table.get()) + ")").c_str()));
}

// errorOf(db): [extended code, message, offset]
napi_value ErrorOf(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  const Api& api = connection.api;
  int code = api.sqlite3_extended_errcode(connection.db());
  return call.ReturnTuple(code, api.sqlite3_errmsg(connection.db()), connection.ErrorOffset());
}

// key(db, schema, bytes, isRekey, the caller's name): rc
int Key(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  const Api& api = connection.api;
  Text schema = call[1].String();
  call.instance.ReclaimChildren(connection);
  Bytes view = call[2].View();
  RequireQuiet(connection, call[4].String().get());
  // SQLCipher would key another database, or read past its list.
  if (schema.get() && api.sqlite3_db_readonly(connection.db(), schema.get()) < 0) return SQLITE_ERROR;
  // As SQLCipher answers. Other codecs would report success, and write plaintext.
  if (view.size == 0 && !call[3].Bool()) return SQLITE_ERROR;
  if (view.size > INT_MAX) return SQLITE_TOOBIG;
  // A copy, since a busy handler may run before the key is read.
  struct Secret : std::string {
    using std::string::string;
    ~Secret() { std::fill_n(static_cast<volatile char*>(data()), size(), 0); }
  } key(static_cast<Str>(view.data), view.size);
  auto pass_to = [&](auto& function) {
    return function(connection.db(), schema.get(), key.data(), static_cast<int>(key.size()));
  };
  std::string name = schema.get() ? schema.get() : "main";
  KeyId id = IdOfKey("key", key);
  if (call[3].Bool()) return Rekey(connection, name, id, [&] { return pass_to(api.sqlite3_rekey_v2); });
  return GiveKey(connection, name, id, [&] { return pass_to(api.sqlite3_key_v2); });
}

// inspectFile(db): [whether the main file has been given a key, whether it is plain, whether it is text]
napi_value InspectFile(const Call& call) {
  KeyControl file = WatchKey(call.Get<Connection>(0), "main");
  return call.ReturnTuple(file.key != 0, file.contents == Contents::kPlain, file.contents == Contents::kText);
}

const Exports kExports{Operation<Open, 5>("open"),
                       Operation<Close>("close"),
                       Function<CloseIfAbandoned>("closeIfAbandoned"),
                       Function<CountChildren>("countChildren"),
                       Function<IsQuiet>("isQuiet"),
                       Function<RollBack>("rollBack"),
                       Function<ConnectTable>("connectTable"),
                       Function<ErrorOf>("errorOf"),
                       Function<Key>("key"),
                       Function<InspectFile>("inspectFile")};

}  // namespace
}  // namespace raw
