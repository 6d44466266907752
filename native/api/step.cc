// The hot calls. Each finds its statement in TARGET and leaves its result code in RC.
#include <algorithm>

#include "api/stepping.h"
#include "bridge/commands.h"
#include "runtime/job.h"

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

// fetch(): the rows' texts, with SHAPE. INPUT is one of FETCH_*. Unless RC is ROW, the statement has been reset.
class Fetch : Stepping {
 public:
  explicit Fetch(const Call& call) : Stepping(call), extent_(call.instance.header[layout::INPUT]) {
    bool is_undisturbed = !call.is_async && !statement_.connection.MayRunCallbacks();
    batch_ = is_undisturbed ? call.instance.shared_batch.get() : &*own_batch_.emplace(call.instance);
    batch_->Clear(0);
  }

  void Run(Outcome& outcome) { rc_ = FetchRows(statement_, *batch_, extent_, outcome); }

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
