#pragma once

#include <forward_list>
#include <string>
#include <unordered_map>

#include "base/scoped_value.h"
#include "guards/authorization.h"
#include "guards/heap_limit.h"
#include "runtime/instance.h"

namespace raw {

struct Connection : ParentlessResource {
  static constexpr int kKind = layout::KIND_CONNECTION;
  Connection(Instance& instance, const Api& api, sqlite3* db)
      : ParentlessResource(kKind, api, db), instance(instance) {}

  sqlite3* db() const { return static_cast<sqlite3*>(pointer); }
  int Close() override;

  Instance& instance;
  // Null unless it was opened with SQLITE_OPEN_FULLMUTEX.
  sqlite3_mutex* mutex = nullptr;
  // An async job is using it.
  bool in_flight = false;

  // Children

  void Adopt(Resource& child);
  void Disown(Resource& child) noexcept;
  int CountChildren(int kind) const;
  // Finishes a sqlite3_close_v2 once the last child has gone. It may delete this object.
  void CloseIfAbandoned();
  // To be called before a call that sets the connection's error.
  void ReclaimOrphans() {
    if (!orphans.empty()) instance.ReclaimOrphans(*this);
  }

  std::unordered_map<void*, Resource*> children;  // By their SQLite pointer
  std::vector<int> orphans;
  int backups_into = 0;
  int backups_from = 0;
  int backups_from_temp = 0;
  // SQLite's own zombie state would hide errors from the statements that live on, so the addon waits instead.
  bool closing = false;

  // Errors

  // Records where an error lies in `script`, after the statement that starts at `statement` has failed.
  void LocateError(Str script, Str statement);
  // sqlite3_error_offset in UTF-16 units.
  int ErrorOffset() const;

  // Callbacks (callback.cc, hooks.cc)

  // A write to the source of a backup goes on to its destination, which may have callbacks too.
  bool MayRunCallbacks() const { return dispatcher.IsSet() || backups_from > 0; }
  // Tells JavaScript, when it next asks, that SQLite has no more use for a callee.
  void Forget(int callee) noexcept;
  // Sets or clears one of layout::HOOK_*. Returns a result code, or whether the hook that it replaced was ours.
  int SetHook(int hook, bool on, int argument);
  // Makes each statement compile again before its next run.
  void ExpireStatements();
  // Installs the progress handler that the user, an abort, a veto or a worker's termination needs.
  void UpdateProgressHandler(bool in_job);
  // Keeps the current transaction from committing, after a callback that cannot report failure has thrown.
  void Veto(Outcome& outcome) noexcept;
  // Rolls that transaction back.
  void EndVeto();
  // Throws if the statement may not run now.
  void BeforeStep(sqlite3_stmt* stmt) {
    if (function_depth > 0) CheckNestedWrite(stmt);
    KeepSortsOnThisThread();
  }
  void CheckNestedWrite(sqlite3_stmt* stmt);
  void CheckNestedBlobWrite(Str schema, Str table);
  // SQLite's sorter would call a collation from its own threads, while this one waits.
  void KeepSortsOnThisThread() {
    if (has_collation) api.sqlite3_limit(db(), SQLITE_LIMIT_WORKER_THREADS, 0);
  }
  bool HasRunningStatement(bool writers_only) const;
  // Whether it has no transaction, running statement, open blob or backup.
  bool IsQuiet() const;
  // Runs SQL of the addon's own, unseen by the authorizer, the tracer and the progress handler.
  int ExecInternal(Str sql, int (*on_row)(void*, int, char**, char**) = nullptr, void* data = nullptr);
  // The same for a PRAGMA that gives one number. With no row, `number` stays as it is.
  int ReadInternal(const std::string& sql, std::optional<int>& number);

  Reference dispatcher;        // Weak: a callback that refers to its connection must not keep it alive
  std::vector<int> forgotten;  // Before `refused`, whose end adds to it
  int callback_depth = 0;
  int function_depth = 0;  // Those of them that compute a value or a row: functions, and the methods of a cursor
  bool internal = false;
  bool has_commit_hook = false;
  bool has_rollback_hook = false;
  unsigned rollbacks = 0;
  bool has_authorizer = false;
  Authorization authorization;
  bool has_had_preupdate_hook = false;  // Or a session, which is one
  std::optional<NoHeapLimit> for_preupdate_hook;
  bool has_collation = false;
  bool vetoed = false;
  std::shared_ptr<Reference> veto_cause;
  int progress_wanted = 0;  // The user's interval, in instructions
  int progress_period = 0;  // The interval that SQLite has been given
  i64 progress_counted = 0;

  // SQLite keeps the pointer that SQLITE_DBCONFIG_MAINDBNAME gives it.
  std::forward_list<std::string> main_names;
  // What SQLite has refused, but may point at all the same.
  std::forward_list<std::shared_ptr<void>> refused;

 private:
  int error_bytes_ = -1;
  int error_units_ = -1;
};

// A name as it is written in SQL.
std::string Quote(std::string_view name);

// Skips a byte-order mark, for the engines that do not.
Str SkipByteOrderMark(const Api& api, Str sql);

}  // namespace raw
