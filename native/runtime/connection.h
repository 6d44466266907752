#pragma once

#include <forward_list>
#include <string>

#include "runtime/children.h"
#include "runtime/hooks.h"
#include "runtime/instance.h"
#include "runtime/veto.h"

namespace raw {

struct GuardState;

struct Connection : ParentlessResource {
  static constexpr int kKind = layout::KIND_CONNECTION;
  Connection(Instance& instance, const Api& api, sqlite3* db, std::shared_ptr<GuardState> guards)
      : ParentlessResource(kKind, api, db), instance(instance), guards(std::move(guards)) {}

  sqlite3* db() const { return static_cast<sqlite3*>(pointer); }
  int Close() override;
  size_t Weight() const override;
  // Finishes a sqlite3_close_v2 once the last child has gone. It may delete this object.
  void CloseIfAbandoned();
  // To be called before a call that sets the connection's error.
  void ReclaimOrphans() {
    if (!children.orphans.empty()) instance.ReclaimOrphans(*this);
  }
  // Takes over something that SQLite may point at for as long as the connection is open.
  template <class T>
  T& Keep(std::shared_ptr<T> object) {
    kept_.push_front(object);
    return *object;
  }

  // Records where an error lies in `script`, after the statement that starts at `statement` has failed.
  void LocateError(Str script, Str statement);
  // sqlite3_error_offset in UTF-16 units.
  int ErrorOffset() const;

  // A write to the source of a backup goes on to its destination, which may have callbacks too.
  bool MayRunCallbacks() const { return callbacks.dispatcher.IsSet() || !children.backups().empty(); }
  bool HasRunningStatement(bool writers_only) const;
  // Whether it has no transaction, running statement, open blob or backup.
  bool IsQuiet() const;

  // Runs SQL of the addon's own, unseen by the authorizer, the tracer and the progress handler.
  int ExecInternal(Str sql, int (*on_row)(void*, int, char**, char**) = nullptr, void* data = nullptr);
  // The same for a PRAGMA that gives one number. With no row, `number` stays as it is.
  int ReadInternal(const std::string& sql, std::optional<int>& number);

  Instance& instance;
  CallbackTable callbacks;  // Before `kept_`, whose end makes it forget
  Children children{*this};
  Hooks hooks{*this};
  Veto veto{*this};
  const std::shared_ptr<GuardState> guards;

  sqlite3_mutex* mutex = nullptr;  // Null unless it was opened with SQLITE_OPEN_FULLMUTEX
  bool has_opened = false;
  bool in_flight = false;  // An async job is using it
  bool internal = false;   // ExecInternal is running
  // sqlite3_close_v2 has been called. Told so, SQLite would hide errors from the statements that live on.
  bool closing = false;

 private:
  std::forward_list<std::shared_ptr<void>> kept_;
  mutable int cache_bytes_ = 0;
  int error_bytes_ = -1;
  int error_units_ = -1;
};

// A name as it is written in SQL.
std::string Quote(std::string_view name);

// Skips a byte-order mark, for the engines that do not.
Str SkipByteOrderMark(const Api& api, Str sql);

}  // namespace raw
