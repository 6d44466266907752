// Online backup.
#include <cstdlib>

#include "connection.h"
#include "job.h"
#include "rekey.h"

namespace raw {
namespace {

// Reads a PRAGMA that gives one number, and returns the code.
int ReadPragma(Connection& connection, Str schema, Str name, int& number) {
  auto sql = connection.api.Own(connection.api.sqlite3_mprintf("PRAGMA %Q.%s", schema, name));
  auto take = [](void* number, int, char** cells, char**) {
    *static_cast<int*>(number) = cells[0] ? std::atoi(cells[0]) : 0;
    return 0;
  };
  return sql ? connection.ExecInternal(sql.get(), take, &number) : SQLITE_NOMEM;
}

struct Backup : Resource {
  static constexpr int kKind = layout::KIND_BACKUP;
  Backup(Connection& destination, Connection& source, Str source_schema)
      : Resource(kKind, destination.api, nullptr), destination(destination), source(source), schema(source_schema) {
    destination.backups_into++;
    source.backups_from++;
    source.backups_from_temp += IsFromTemp();
  }
  ~Backup() override {
    destination.backups_into--;
    source.backups_from--;
    source.backups_from_temp -= IsFromTemp();
  }

  bool IsFromTemp() const { return api.sqlite3_stricmp(schema.c_str(), "temp") == 0; }
  sqlite3_backup* backup() const { return static_cast<sqlite3_backup*>(pointer); }

  int Step(int pages) {
    if (is_refused) return SQLITE_READONLY;
    if (fileless_page_size > 0 && api.sqlite3_backup_pagecount(backup()) == 0) {
      int size = 0;
      int count = 1;
      int rc = ReadPragma(source, schema.c_str(), "page_size", size);
      if (rc == SQLITE_OK && size < fileless_page_size) rc = ReadPragma(source, schema.c_str(), "page_count", count);
      is_refused = count == 0;
      if (rc != SQLITE_OK || is_refused) return is_refused ? SQLITE_READONLY : rc;
    }
    return api.sqlite3_backup_step(backup(), pages);
  }

  int Close() override {
    int rc = api.sqlite3_backup_finish(backup());
    return is_refused ? SQLITE_READONLY : rc;
  }

  Connection& destination;
  Connection& source;
  std::string schema;
  // That of a destination with no file, on an old engine. That refuses each page which is too small for it, and so
  // with an empty source goes on to truncate a file that does not exist.
  int fileless_page_size = 0;
  bool is_refused = false;
};

// SQLCipher encrypts each page at the size that goes with its key, whatever size the backup has made the pages.
void RequireSamePages(Connection& destination, Str schema, Backup& backup) {
  auto key_of = [](Connection& connection, Str name) {
    auto quoted = connection.api.Own(connection.api.sqlite3_mprintf("\"%w\"", name));
    if (!quoted) throw std::bad_alloc();
    return HasKey(connection, quoted.get());
  };
  if (key_of(destination, schema) != true) return;
  auto has_key = key_of(backup.source, backup.schema.c_str());
  // The engine itself reports an unknown schema, and version 4 a plain source.
  if (backup.api.sqlite3_db_readonly(backup.source.db(), backup.schema.c_str()) < 0 && backup.schema != "temp") return;
  if (has_key != true && backup.api.version >= kMendedVersion) return;
  int from = 0;
  int to = -1;
  ReadPragma(backup.source, backup.schema.c_str(), "cipher_page_size", from);
  ReadPragma(destination, schema, "cipher_page_size", to);
  if (from == to) return;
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
  if (api.version < kMendedVersion && file && !*file) {
    if (ReadPragma(destination, schema.get(), "page_size", backup->fileless_page_size)) return call.Return(0);
  }
  backup->pointer = api.sqlite3_backup_init(destination.db(), schema.get(), source.db(), backup->schema.c_str());
  if (!backup->pointer) return call.Return(0);
  int slot = call.instance.Add(std::move(backup), &destination);
  source.Adopt(call.instance.Get<Backup>(slot));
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

// isBackupTarget(db): whether a backup into it is unfinished and has not been collected
napi_value IsTarget(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  call.instance.ReclaimChildren(connection);
  return call.Return(connection.backups_into > 0);
}

}  // namespace

void ExportBackup(Exports& exports) {
  exports.Add<Init>("backupInit");
  AddOperation<Step, 2>(exports, "backupStep", "backupStepAsync");
  exports.Add<IsTarget>("isBackupTarget");
}

}  // namespace raw
