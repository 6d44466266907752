// Preparing statements, and what is asked of them between steps.
#include "runtime/statement.h"

#include <climits>

#include "base/utf8.h"
#include "guards/sql_guard.h"
#include "runtime/job.h"

namespace raw {
namespace {

// prepare(db, sql, flags or -1 for sqlite3_prepare_v2, its guard if it needs one): rc, with CREATED, TAIL,
// PARAMETERS and READONLY
class Prepare {
 public:
  explicit Prepare(const Call& call)
      : connection_(call.Get<Connection>(0)), sql_(call[1].String()), flags_(call[2].Int()) {
    if (call[3].Is(napi_object)) guard_ = std::make_shared<SqlGuard>(call[3]);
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
    rc_ = GuardPrepare(connection_, guard_.get(), stmt_, [&] {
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
      auto statement = std::make_unique<Statement>(connection_, stmt_, std::move(guard_));
      statement->held = kBytesPerByteOfSql * (tail_ - sql_.get());
      stmt_ = nullptr;
      header[layout::CREATED] = instance.Add(std::move(statement), &connection_);
    }
    return ToJs(instance.env, rc_);
  }

 private:
  // What a long list of values compiles to. Asking SQLite would slow every prepare down.
  static constexpr size_t kBytesPerByteOfSql = 8;

  Connection& connection_;
  Text sql_;
  int flags_;
  sqlite3_stmt* stmt_ = nullptr;
  std::shared_ptr<SqlGuard> guard_;
  Str tail_ = nullptr;
  int rc_ = SQLITE_OK;
};

// setGuard(stmt, its guard): for one that depends on the bound values
void SetGuard(const Call& call) { call.Get<Statement>(0).guard = std::make_shared<SqlGuard>(call[1]); }

// isExecuting(stmt): boolean
napi_value IsExecuting(const Call& call) { return call.Return(call.Get<Statement>(0).executing); }

// nextStatement(db, stmt or 0): the state of the next statement that JavaScript holds, or null
napi_value NextStatement(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  sqlite3_stmt* each = call[1].Int() ? call.Get<Statement>(1).stmt() : nullptr;
  while ((each = connection.api.sqlite3_next_stmt(connection.db(), each))) {
    Resource* child = connection.children.Find(each);
    if (!child || child->kind != Statement::kKind) continue;
    if (napi_value state = child->owner.Get()) return state;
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
int Explain(const Call& call) {
  auto& statement = call.Get<Statement>(0);
  statement.ForgetShape();
  ScopedValue mark(statement.executing, true);
  const Api& api = statement.api;
  auto* explain = api.sqlite3_stmt_explain.Require();
  int before = api.sqlite3_stmt_isexplain(statement.stmt());
  int rc = explain(statement.stmt(), call[1].Int());
  // Before 3.55 a failed compile leaves the new mode on the old program, which has no registers for it.
  if (rc != SQLITE_OK && api.sqlite3_stmt_isexplain(statement.stmt()) != before) explain(statement.stmt(), before);
  return rc;
}

const Exports kExports{Operation<Prepare>("prepare"),           Function<SetGuard>("setGuard"),
                       Function<IsExecuting, 1>("isExecuting"), Function<NextStatement>("nextStatement"),
                       Function<Status>("statementStatus"),     Function<Explain>("explain")};

}  // namespace
}  // namespace raw
