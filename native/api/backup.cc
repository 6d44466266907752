// Online backup.
#include "guards/key.h"
#include "runtime/connection.h"
#include "runtime/job.h"

namespace raw {
namespace {

int ReadPragma(Connection& connection, std::string_view schema, Str name, std::optional<int>& number) {
  return connection.ReadInternal("PRAGMA " + Quote(schema) + "." + name, number);
}

struct Backup : BackupLink {
  Backup(Connection& destination, Connection& source, Str schema)
      : BackupLink(source.api, destination, source, source.api.sqlite3_stricmp(schema, "temp") == 0), schema(schema) {}

  sqlite3_backup* backup() const { return static_cast<sqlite3_backup*>(pointer); }

  int Step(int pages) {
    if (is_refused) return SQLITE_READONLY;
    if (fileless_page_size && api.sqlite3_backup_pagecount(backup()) == 0) {
      std::optional<int> size, count;
      int rc = ReadPragma(source, schema, "page_size", size);
      if (rc == SQLITE_OK && size < fileless_page_size) rc = ReadPragma(source, schema, "page_count", count);
      is_refused = count == 0;
      if (rc != SQLITE_OK || is_refused) return is_refused ? SQLITE_READONLY : rc;
    }
    return api.sqlite3_backup_step(backup(), pages);
  }

  int Close() override {
    int rc = api.sqlite3_backup_finish(backup());
    return is_refused ? SQLITE_READONLY : rc;
  }

  std::string schema;
  // That of a destination with no file, on an old engine. That refuses each page which is too small for it, and so
  // with an empty source goes on to truncate a file that does not exist.
  std::optional<int> fileless_page_size;
  bool is_refused = false;
};

// SQLCipher encrypts each page at the size that goes with its key, whatever size the backup has made the pages.
void RequireSamePages(Connection& destination, Str schema, Backup& backup) {
  if (!IsSqlCipher(destination) || HasKey(destination, schema) != true) return;
  auto has_key = HasKey(backup.source, backup.schema);
  // The engine itself reports an unknown schema, and version 4 a plain source.
  if (backup.api.sqlite3_db_readonly(backup.source.db(), backup.schema.c_str()) < 0 && backup.schema != "temp") return;
  if (has_key != true && backup.api.Has(since::REFUSES_PLAIN_BACKUP)) return;
  std::optional<int> from, to;
  ReadPragma(backup.source, backup.schema, "cipher_page_size", from);
  ReadPragma(destination, schema, "cipher_page_size", to);
  if (from && from == to) return;
  throw Failure{layout::FAIL_MISUSE,
                "A backup into an encrypted database needs an encrypted source with the same cipher_page_size. Use "
                "sqlcipher_export instead"};
}

// backupInit(destination, its schema, source, its schema): slot, or 0
napi_value Init(const Call& call) {
  auto& destination = call.Get<Connection>(0);
  auto& source = call.Get<Connection>(2);
  const Api& api = destination.api;
  Text schema = call[1].String();
  auto backup = std::make_unique<Backup>(destination, source, call[3].String().get());
  if (api.sqlite3_key_v2) RequireSamePages(destination, schema.get(), *backup);
  // Read now: once the backup has begun, any statement on the destination would commit it.
  Str file = api.sqlite3_db_filename(destination.db(), schema.get());
  if (!api.Has(since::BACKS_UP_EMPTY) && file && !*file) {
    if (ReadPragma(destination, schema.get(), "page_size", backup->fileless_page_size)) return call.Return(0);
  }
  backup->pointer = api.sqlite3_backup_init(destination.db(), schema.get(), source.db(), backup->schema.c_str());
  if (!backup->pointer) return call.Return(0);
  int slot = call.instance.Add(std::move(backup), &destination);
  source.children.Add(call.instance.Get<Backup>(slot));
  return call.Return(slot);
}

// backupStep(backup, pages): rc
class Step {
 public:
  explicit Step(const Call& call) : backup_(call.Get<Backup>(0)), pages_(call[1].Int()) {}
  void Run(Outcome&) { rc_ = backup_.Step(pages_); }
  napi_value Finish() { return ToJs(backup_.destination.instance.env, rc_); }

 private:
  Backup& backup_;
  int pages_;
  int rc_ = SQLITE_OK;
};

// backupsOf(db): for each of its unfinished backups, [whether it is the source, the state of the other side or null]
napi_value BackupsOf(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  std::vector<napi_value> backups;
  for (BackupLink* backup : connection.children.backups()) {
    bool is_source = &backup->source == &connection;
    napi_value other = (is_source ? backup->destination : backup->source).owner.Get();
    backups.push_back(call.ReturnTuple(is_source, other ? other : call.Return(nullptr)));
  }
  return call.Return(backups);
}

// isBackupTarget(db): whether a backup into it is unfinished and has not been collected
bool IsTarget(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  call.instance.ReclaimChildren(connection);
  return connection.children.HasBackupInto();
}

const Exports kExports{Function<Init>("backupInit"), Operation<Step, 2>("backupStep"), Function<BackupsOf>("backupsOf"),
                       Function<IsTarget>("isBackupTarget")};

}  // namespace
}  // namespace raw
