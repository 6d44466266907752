// Online backup.
#include "connection.h"
#include "job.h"

namespace raw {
namespace {

struct Backup : Resource {
  static constexpr int kKind = layout::KIND_BACKUP;
  Backup(Connection& destination, Connection& source, sqlite3_backup* backup)
      : Resource(kKind, destination.api, backup), destination(destination), source(source) {
    destination.backups_into++;
    source.backups_from++;
  }
  ~Backup() override {
    destination.backups_into--;
    source.backups_from--;
  }

  sqlite3_backup* backup() const { return static_cast<sqlite3_backup*>(pointer); }
  int Close() override { return api.sqlite3_backup_finish(backup()); }

  Connection& destination;
  Connection& source;
};

// backupInit(destination, its schema, source, its schema): slot, or 0
napi_value Init(const Call& call) {
  auto& destination = call.Get<Connection>(0);
  auto& source = call.Get<Connection>(2);
  sqlite3_backup* pointer = destination.api.sqlite3_backup_init(destination.db(), call[1].String().get(), source.db(),
                                                                call[3].String().get());
  if (!pointer) return call.Return(0);
  int slot = call.instance.Add(std::make_unique<Backup>(destination, source, pointer), &destination);
  source.Adopt(call.instance.Get<Backup>(slot));
  return call.Return(slot);
}

// backupStep(backup, pages): rc
class Step {
 public:
  explicit Step(const Call& call) : backup_(call.Get<Backup>(0)), pages_(call[1].Int()) {}
  void Run(Outcome&) { rc_ = backup_.api.sqlite3_backup_step(backup_.backup(), pages_); }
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
