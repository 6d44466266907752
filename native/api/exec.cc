// sqlite3_exec, rebuilt from prepare and step. The original cannot stop between two statements, as it must after an
// exception or an abort, and does not say where in the script an error lies.
#include "guards/guarded_step.h"
#include "runtime/callback.h"
#include "runtime/job.h"

namespace raw {
namespace {

// exec(db, sql, callee or 0, the guards of its pragmas): rc, with IN_TRANSACTION, and the start of a failing statement
// as TAIL, even if it throws
class Exec {
 public:
  explicit Exec(const Call& call)
      : connection_(call.Get<Connection>(0)), api_(connection_.api), sql_(call[1].String()), callee_(call[2].Int()) {
    for (uint32_t i = call[3].Length(); i-- > 0;)
      guards_.push_back({SqlGuard(call[3][i]), call[3][i][4].Int(), call[3][i][5].Int()});
    connection_.ReclaimOrphans();
  }

  void Run(Outcome& outcome) {
    try {
      RunStatements(outcome);
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  napi_value Finish() {
    int32_t* header = connection_.instance.header;
    header[layout::IN_TRANSACTION] = in_transaction_;
    if (rc_ != SQLITE_OK || failure_) header[layout::TAIL] = Utf16Length({sql_.get(), size_t(start_ - sql_.get())});
    if (failure_) std::rethrow_exception(failure_);
    return ToJs(connection_.instance.env, rc_);
  }

 private:
  void RunStatements(Outcome& outcome) {
    Str next = SkipByteOrderMark(api_, sql_.get());
    if (!*next) rc_ = connection_.ExecInternal("");  // Clears the connection's error
    while (rc_ == SQLITE_OK && *next && !outcome.thrown) {
      Str start = start_ = next;
      sqlite3_stmt* stmt = nullptr;
      in_transaction_ = !api_.sqlite3_get_autocommit(connection_.db());
      auto prepare = [&] { return api_.sqlite3_prepare_v2(connection_.db(), start, -1, &stmt, &next); };
      const SqlGuard* guard = GuardAt(start);
      Announcement announce(guard ? guard->AttachmentOn(connection_) : Attachment{});
      rc_ = GuardPrepare(connection_, guard, stmt, prepare);
      if (stmt) rc_ = RunAndFinalize(stmt, guard, outcome);
      if (rc_ != SQLITE_OK) connection_.LocateError(sql_.get(), start);
      next += next ? std::strspn(next, " \t\n\f\r") : 0;
    }
  }

  // A statement's guard, and the part of the script in which that statement starts, in UTF-16 units.
  struct Guard {
    SqlGuard guard;
    int from;
    int to;
  };

  // The guard of the statement that starts here, or null. Statements are asked about in their order.
  const SqlGuard* GuardAt(Str start) {
    if (guards_.empty()) return nullptr;
    units_read_ += Utf16Length({read_to_, static_cast<size_t>(start - read_to_)});
    read_to_ = start;
    while (!guards_.empty() && guards_.back().to <= units_read_) guards_.pop_back();
    return !guards_.empty() && guards_.back().from <= units_read_ ? &guards_.back().guard : nullptr;
  }

  int RunAndFinalize(sqlite3_stmt* stmt, const SqlGuard* guard, Outcome& outcome) {
    if (outcome.ShouldStop()) {
      api_.sqlite3_finalize(stmt);
      return SQLITE_INTERRUPT;
    }
    bool stopped = false;
    try {
      BeforeStep(connection_, stmt);
      ScopedValue run(outcome.running, stmt);
      while (!stopped && api_.sqlite3_step(stmt) == SQLITE_ROW) {
        if (guard && !callee_) guard->DiscardRow(api_, stmt);
        stopped = outcome.thrown || (callee_ && !Deliver(stmt));
      }
    } catch (...) {
      api_.sqlite3_finalize(stmt);
      throw;
    }
    int rc = api_.sqlite3_finalize(stmt);
    if (!stopped) return rc;
    // Only the real sqlite3_exec can make SQLITE_ABORT the connection's error on every engine.
    connection_.ExecInternal("SELECT 1", [](void*, int, char**, char**) { return 1; });
    return SQLITE_ABORT;
  }

  // Returns whether to go on.
  bool Deliver(sqlite3_stmt* stmt) {
    bool go_on = false;
    RunCallback(connection_, [&](Frame& frame) {
      std::vector<napi_value> values;
      std::vector<Str> names;
      for (int i = 0; i < api_.sqlite3_column_count(stmt); i++) {
        Str text = reinterpret_cast<Str>(api_.sqlite3_column_text(stmt, i));
        if (!text && api_.sqlite3_column_type(stmt, i) != SQLITE_NULL) throw std::bad_alloc();
        values.push_back(text ? ToJs(frame.env(), std::string_view(text, api_.sqlite3_column_bytes(stmt, i)))
                              : ToJs(frame.env(), nullptr));
        names.push_back(api_.sqlite3_column_name(stmt, i));
      }
      go_on = frame.Call(callee_, values, names).Int() == 0;
    });
    return go_on;
  }

  Connection& connection_;
  const Api& api_;
  Text sql_;
  int callee_;
  std::vector<Guard> guards_;  // The next one last
  Str read_to_ = sql_.get();
  int units_read_ = 0;
  Str start_ = sql_.get();
  std::exception_ptr failure_;
  int rc_ = SQLITE_OK;
  bool in_transaction_ = false;
};

const Exports kExports{Operation<Exec>("exec")};

}  // namespace
}  // namespace raw
