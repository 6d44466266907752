// Preparing statements, and what is asked of them between steps.
#include "runtime/statement.h"

#include <climits>
#include <tuple>

#include "base/utf8.h"
#include "runtime/job.h"

namespace raw {

int Statement::Close() {
  executing = true;
  int rc = api.sqlite3_finalize(stmt());
  return rc == SQLITE_OK ? owed_code_ : rc;
}

int Statement::TakeNextCode() {
  int code = std::exchange(next_code, SQLITE_OK);
  if (code == SQLITE_DONE) Reset();
  return code;
}

int Statement::StepPragma() {
  auto step = [this] { return api.sqlite3_step(stmt()); };
  return api.sqlite3_stmt_busy(stmt()) ? step() : pragma_->GuardStep(connection, step);
}

void Statement::AfterFailure(int rc) {
  Str sql = api.sqlite3_sql(stmt());
  connection.LocateError(sql, sql);
  // The last reader to end commits what a failed call has left. If that is busy, SQLite has closed the reader's
  // cursors, but another step would go on from its last row.
  if ((rc & 0xff) == SQLITE_BUSY && is_on_row_ && api.sqlite3_stmt_busy(stmt()) && api.sqlite3_stmt_readonly(stmt())) {
    next_code = SQLITE_DONE;
  }
  // Two failures leave a state that only a reset ends. An interrupted EXPLAIN stays running, as no other statement
  // does. And when compiling again runs out of memory, older engines stay marked so, which crashes their next parse.
  bool is_marked = rc == SQLITE_NOMEM && (!api.sqlite3_expired || api.sqlite3_expired(stmt()));
  if (is_marked || (rc == SQLITE_INTERRUPT && api.sqlite3_stmt_busy(stmt()))) {
    owed_code_ = api.sqlite3_reset(stmt());
  }
}

int Statement::Shape() {
  // Older engines do not count their re-prepares, so their names are compared every time.
  if (api.Has(since::COUNTS_REPREPARES)) {
    int prepares = api.sqlite3_stmt_status(stmt(), SQLITE_STMTSTATUS_REPREPARE, 0);
    if (std::exchange(prepares_, prepares) == prepares) return shape_;
  }
  size_t count = api.sqlite3_column_count(stmt());
  bool changed = count != names_.size();
  names_.resize(count);
  for (size_t i = 0; i < count; i++) {
    Str name = api.sqlite3_column_name(stmt(), static_cast<int>(i));
    if (name && names_[i] == name) continue;
    names_[i] = name ? name : "";
    changed = true;
  }
  return shape_ += changed;
}

namespace {

// prepare(db, sql, flags or -1 for sqlite3_prepare_v2): rc, with CREATED, TAIL, PARAMETERS and READONLY
class Prepare {
 public:
  explicit Prepare(const Call& call)
      : connection_(call.Get<Connection>(0)), sql_(call[1].String()), flags_(call[2].Int()) {
    connection_.ReclaimOrphans();
  }

  ~Prepare() {
    if (stmt_) connection_.api.sqlite3_finalize(stmt_);
  }

  void Run(Outcome&) {
    const Api& api = connection_.api;
    Str start = SkipByteOrderMark(api, sql_.get());
    // A length that includes the terminator spares SQLite a copy.
    size_t size = sql_.size() + 1 - (start - sql_.get());
    int bytes = size > INT_MAX ? -1 : static_cast<int>(size);
    std::tie(rc_, pragma_) = GuardPrepare(connection_, start, stmt_, [&] {
      return flags_ < 0 ? api.sqlite3_prepare_v2(connection_.db(), start, bytes, &stmt_, &tail_)
                        : api.sqlite3_prepare_v3(connection_.db(), start, bytes, flags_, &stmt_, &tail_);
    });
    if (rc_ != SQLITE_OK) connection_.LocateError(sql_.get(), start);
  }

  napi_value Finish() {
    Instance& instance = connection_.instance;
    const Api& api = connection_.api;
    int32_t* header = instance.header;
    header[layout::TAIL] = tail_ ? Utf16Length({sql_.get(), static_cast<size_t>(tail_ - sql_.get())}) : 0;
    header[layout::CREATED] = 0;
    if (stmt_) {
      header[layout::PARAMETERS] = api.sqlite3_bind_parameter_count(stmt_);
      header[layout::READONLY] = api.sqlite3_stmt_readonly(stmt_);
      auto statement = std::make_unique<Statement>(connection_, stmt_, std::move(pragma_));
      stmt_ = nullptr;
      header[layout::CREATED] = instance.Add(std::move(statement), &connection_);
    }
    return ToJs(instance.env, rc_);
  }

 private:
  Connection& connection_;
  Text sql_;
  int flags_;
  sqlite3_stmt* stmt_ = nullptr;
  std::unique_ptr<Pragma> pragma_;
  Str tail_ = nullptr;
  int rc_ = SQLITE_OK;
};

// isExecuting(stmt): boolean
napi_value IsExecuting(const Call& call) { return call.Return(call.Get<Statement>(0).executing); }

// nextStatement(db, stmt or 0): the state of the next statement that JavaScript holds, or null
napi_value NextStatement(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  sqlite3_stmt* each = call[1].Int() ? call.Get<Statement>(1).stmt() : nullptr;
  while ((each = connection.api.sqlite3_next_stmt(connection.db(), each))) {
    auto found = connection.children.find(each);
    if (found == connection.children.end() || found->second->kind != Statement::kKind) continue;
    if (napi_value state = found->second->owner.Get()) return state;
  }
  return call.Return(nullptr);
}

// statementStatus(stmt, op, reset): number
napi_value Status(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  int op = call[1].Int();
  // SQLite does not check the index, and its array of counters has grown with time.
  bool has_runs = statement.api.Has(since::COUNTS_REPREPARES);
  int last = has_runs ? SQLITE_STMTSTATUS_RUN : SQLITE_STMTSTATUS_VM_STEP;
  if (statement.api.Has(since::COUNTS_FILTERS)) last = SQLITE_STMTSTATUS_FILTER_HIT;
  if ((op < 1 || op > last) && !(op == SQLITE_STMTSTATUS_MEMUSED && has_runs)) {
    throw Failure{layout::FAIL_RANGE, "This engine has no statement counter " + std::to_string(op)};
  }
  statement.ForgetShape();
  return call.Return(statement.api.sqlite3_stmt_status(statement.stmt(), op, call[2].Int()));
}

// explain(stmt, mode): rc
napi_value Explain(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  statement.ForgetShape();
  ScopedValue mark(statement.executing, true);
  const Api& api = statement.api;
  auto* explain = api.sqlite3_stmt_explain.Require();
  int before = api.sqlite3_stmt_isexplain(statement.stmt());
  int rc = explain(statement.stmt(), call[1].Int());
  // Before 3.55 a failed compile leaves the new mode on the old program, which has no registers for it.
  if (rc != SQLITE_OK && api.sqlite3_stmt_isexplain(statement.stmt()) != before) explain(statement.stmt(), before);
  return call.Return(rc);
}

}  // namespace

void ExportStatement(Exports& exports) {
  AddOperation<Prepare, 3>(exports, "prepare", "prepareAsync");
  exports.Add<IsExecuting, 1>("isExecuting");
  exports.Add<NextStatement>("nextStatement");
  exports.Add<Status>("statementStatus");
  exports.Add<Explain>("explain");
}

}  // namespace raw
