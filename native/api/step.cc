// The hot calls. Each finds its statement in TARGET and leaves its result code in RC.
#include <algorithm>

#include "bridge/commands.h"
#include "guards/guarded_step.h"
#include "runtime/job.h"
#include "runtime/row_batch.h"
#include "runtime/statement.h"

namespace raw {
namespace {

Statement& Target(const Call& call) { return call.instance.Get<Statement>(call.instance.header[layout::TARGET]); }

// An operation that moves its target off its row. That counts as executing from first to last, since a callback can
// also come between two steps, or before the first.
class Stepping {
 protected:
  explicit Stepping(const Call& call) : statement_(Target(call)), mark_(statement_.executing, true) {
    call.instance.header[layout::ROW_OWNER] = 0;
    statement_.connection.ReclaimOrphans();
  }

  Statement& statement_;

 private:
  ScopedValue<bool> mark_;
};

inline void AddRow(Statement& statement, RowBatch& batch, RowBatch::Conversion conversion) {
  // The value calls take no lock themselves.
  struct Lock {
    const Api& api;
    sqlite3_mutex* mutex;
    ~Lock() {
      if (mutex) api.sqlite3_mutex_leave(mutex);
    }
  } lock{statement.api, statement.connection.mutex};
  if (lock.mutex) statement.api.sqlite3_mutex_enter(lock.mutex);
  batch.AddRow(statement.api, statement.Row(batch.columns()), conversion);
  statement.row_size = batch.unread_size();
  // Only a column call passes the failure on to the statement and its connection.
  if (batch.out_of_memory()) statement.ValueAt(0);
}

// The current row, or none, as the column calls will see it.
napi_value PublishRow(Statement& statement) {
  Instance& instance = statement.connection.instance;
  RowBatch& batch = *instance.shared_batch;
  instance.header[layout::ROW_OWNER] = 0;
  batch.Clear(statement.api.sqlite3_data_count(statement.stmt()));
  AddRow(statement, batch, RowBatch::kKeepEncoding);
  napi_value texts = batch.Publish(instance);
  instance.header[layout::ROW_OWNER] = statement.slot;
  return texts;
}

// step(): the row's texts
class Step : Stepping {
 public:
  explicit Step(const Call& call) : Stepping(call) {}

  void Run(Outcome& outcome) { rc_ = GuardedStep(statement_, outcome); }

  napi_value Finish() {
    statement_.connection.instance.header[layout::RC] = rc_;
    return rc_ == SQLITE_ROW ? PublishRow(statement_) : nullptr;
  }

 private:
  int rc_ = SQLITE_OK;
};

// currentRow(): the row's texts, for a statement whose row another has displaced
napi_value CurrentRow(const Call& call) { return PublishRow(Target(call)); }

// wideTexts(): the second string of rows that have both
napi_value WideTexts(const Call& call) {
  if (!call.instance.published_batch) Instance::ThrowStale();
  return call.instance.published_batch->WideTexts(call.env);
}

// reset()
void Reset(const Call& call) {
  Statement& statement = Target(call);
  int32_t* header = call.instance.header;
  if (header[layout::ROW_OWNER] == statement.slot) header[layout::ROW_OWNER] = 0;
  header[layout::RC] = statement.Reset();
}

// Resets a statement whose last step gave `rc`, and returns DONE or the error, which only the reset may reveal.
int Conclude(Statement& statement, int rc) {
  int reset = statement.Reset();
  if (rc != SQLITE_ROW && rc != SQLITE_DONE) return rc;
  return reset == SQLITE_OK ? SQLITE_DONE : reset;
}

int RunToEnd(Statement& statement, Outcome& outcome) {
  int rc;
  do {
    rc = GuardedStep(statement, outcome);
    if (rc == SQLITE_ROW && statement.guard) statement.guard->DiscardRow(statement.api, statement.stmt());
  } while (rc == SQLITE_ROW && !outcome.thrown);
  return Conclude(statement, rc);
}

// fetch(): the rows' texts, with SHAPE. INPUT is one of FETCH_*. Unless RC is ROW, the statement has been reset.
class Fetch : Stepping {
 public:
  explicit Fetch(const Call& call) : Stepping(call), extent_(call.instance.header[layout::INPUT]) {
    bool is_undisturbed = !call.is_async && !statement_.connection.MayRunCallbacks();
    batch_ = is_undisturbed ? call.instance.shared_batch.get() : &*own_batch_.emplace(call.instance);
    batch_->Clear(0);
  }

  void Run(Outcome& outcome) {
    while ((rc_ = GuardedStep(statement_, outcome)) == SQLITE_ROW) {
      // Only a first step can prepare the statement again, so the count holds for the batch.
      if (batch_->rows() == 0) batch_->Clear(statement_.api.sqlite3_column_count(statement_.stmt()));
      AddRow(statement_, *batch_, RowBatch::kMayConvert);
      if (batch_->out_of_memory()) {
        rc_ = SQLITE_NOMEM;
        break;
      }
      if (outcome.thrown) break;
      if (batch_->has_unread() || extent_ == layout::FETCH_NEXT) return;
      if (extent_ == layout::FETCH_FIRST) break;
      if (extent_ == layout::FETCH_ONLY) return void(rc_ = RunToEnd(statement_, outcome));
      if (batch_->IsFull()) return;
    }
    rc_ = Conclude(statement_, rc_);
  }

  napi_value Finish() {
    Instance& instance = statement_.connection.instance;
    instance.header[layout::RC] = rc_;
    if (batch_->rows() > 0) instance.header[layout::SHAPE] = statement_.Shape();
    return batch_->Publish(instance);
  }

 private:
  int extent_;
  std::optional<BorrowedBatch> own_batch_;
  RowBatch* batch_;
  int rc_ = SQLITE_OK;
};

i64 ChangesOf(const Connection& connection) {
  const Api& api = connection.api;
  return api.sqlite3_changes64 ? api.sqlite3_changes64(connection.db()) : api.sqlite3_changes(connection.db());
}

// execute(): runs the statement to its end and resets it, with CHANGES and ROWID
class Execute : Stepping {
 public:
  explicit Execute(const Call& call) : Stepping(call) {}

  void Run(Outcome& outcome) { rc_ = RunToEnd(statement_, outcome); }

  napi_value Finish() {
    Connection& connection = statement_.connection;
    connection.instance.header[layout::RC] = rc_;
    connection.instance.SetInt64(layout::CHANGES, ChangesOf(connection));
    connection.instance.SetInt64(layout::ROWID, connection.api.sqlite3_last_insert_rowid(connection.db()));
    return nullptr;
  }

 private:
  int rc_ = SQLITE_OK;
};

// executeMany(): executes ROWS times, with the next values from INPUT bytes of commands that were kept out of QUEUED.
// Leaves in ROWS the number that succeeded, and their CHANGES.
class ExecuteMany : Stepping {
 public:
  explicit ExecuteMany(const Call& call) : Stepping(call), rows_(call.instance.header[layout::ROWS]) {
    // Copied, since a callback would write its own commands over them.
    auto* first = reinterpret_cast<const Command*>(call.instance.Region(layout::QUEUE_START));
    commands_.assign(first, first + (call.instance.header[layout::INPUT] + Command::kReadAhead) / layout::ENTRY_BYTES);
  }

  void Run(Outcome& outcome) {
    int parameters = statement_.api.sqlite3_bind_parameter_count(statement_.stmt());
    const Command* command = commands_.data();
    for (; done_ < rows_; done_++) {
      rc_ = outcome.aborted ? SQLITE_INTERRUPT : SQLITE_OK;
      for (int i = 0; i < parameters && rc_ == SQLITE_OK; i++, command = command->next()) {
        rc_ = statement_.Bind(*command);
      }
      if (rc_ == SQLITE_OK) rc_ = RunToEnd(statement_, outcome);
      if (rc_ != SQLITE_DONE || outcome.thrown) return;
      changes_ += ChangesOf(statement_.connection);
    }
  }

  napi_value Finish() {
    Instance& instance = statement_.connection.instance;
    instance.header[layout::RC] = rc_;
    instance.header[layout::ROWS] = done_;
    instance.SetInt64(layout::CHANGES, changes_);
    return nullptr;
  }

 private:
  int rows_;
  std::vector<Command> commands_;
  int done_ = 0;
  i64 changes_ = 0;
  int rc_ = SQLITE_DONE;
};

const Exports kExports{Operation<Step, 0>("step"),         Operation<Fetch, 0>("fetch"),
                       Operation<Execute, 0>("execute"),   Operation<ExecuteMany, 0>("executeMany"),
                       Function<Reset, 0>("reset"),        Function<CurrentRow, 0>("currentRow"),
                       Function<WideTexts, 0>("wideTexts")};

}  // namespace
}  // namespace raw
