// Several queued calls in one job, which spares each its two changes of thread.
//
// Each result goes to JavaScript while the next call runs, so none waits for a slow one behind it. JavaScript must then
// need nothing more from SQLite. So the series ends with the first call for which it might: one that fails, has more
// rows, or has new column names. That one's result is the job's.
#include <deque>

#include "api/stepping.h"
#include "runtime/job.h"

namespace raw {
namespace {

// seriesAsync(calls, report(texts)): the texts of the last call that ran. `calls` is an array of Request, and their
// values are INPUT bytes of commands that were kept out of QUEUED. Each result is left as a fetch or an execute leaves
// it.
class Series {
 public:
  explicit Series(const Call& call)
      : instance_(call.instance),
        mailbox_(instance_.jobs().mailbox()),
        report_(Reference::Strong(call.env, call[1].value)) {
    auto* first = reinterpret_cast<const Command*>(instance_.Region(layout::QUEUE_START));
    commands_.assign(first, first + (instance_.header[layout::INPUT] + Command::kReadAhead) / layout::ENTRY_BYTES);
    Bytes calls = call[0].View();
    auto* requests = static_cast<const Request*>(calls.data);
    for (size_t i = 0; i < calls.size / sizeof(Request); i++) entries_.emplace_back(instance_, requests[i]);
    entries_.at(0).statement.connection.ReclaimOrphans();
  }

  void Run(Outcome& outcome) {
    const Command* command = commands_.data();
    while (entries_[current_].Run(command, outcome) && current_ + 1 < entries_.size()) {
      current_++;
      // Messages arrive in their order, so this one comes before the job's end.
      if (!is_posted_.exchange(true) && !mailbox_->Post([this] { Report(); })) return;
    }
  }

  napi_value Finish() { return entries_[current_].Publish(instance_); }

 private:
  static constexpr int kNone = -1;

  struct Request {
    int32_t slot;
    int32_t values;  // How many commands are its own
    int32_t extent;  // One of FETCH_*, or none for an execute
    int32_t shape;   // The one that JavaScript can build rows of, or none if it needs no names
  };

  struct Entry {
    Entry(Instance& instance, const Request& request)
        : request(request), statement(instance.Get<Statement>(request.slot)) {
      if (request.extent != kNone) batch.emplace(instance)->Clear(0);
    }

    // Returns whether the series may go on.
    bool Run(const Command*& command, Outcome& outcome) {
      ScopedValue mark(statement.executing, true);
      rc = outcome.aborted ? SQLITE_INTERRUPT : SQLITE_OK;
      for (int i = 0; i < request.values && rc == SQLITE_OK; i++, command = command->next())
        rc = statement.Bind(*command);
      if (rc == SQLITE_OK)
        rc = batch ? FetchRows(statement, **batch, request.extent, outcome) : RunToEnd(statement, outcome);
      changes = ChangesOf(statement.connection);
      rowid = statement.api.sqlite3_last_insert_rowid(statement.connection.db());
      shape = batch && (*batch)->rows() > 0 ? statement.Shape() : request.shape;
      return rc == SQLITE_DONE && !outcome.thrown && (request.shape == kNone || shape == request.shape);
    }

    napi_value Publish(Instance& instance) const {
      instance.header[layout::RC] = rc;
      instance.header[layout::SHAPE] = shape;
      instance.SetInt64(layout::CHANGES, changes);
      instance.SetInt64(layout::ROWID, rowid);
      return batch ? (*batch)->Publish(instance) : nullptr;
    }

    Request request;
    Statement& statement;
    std::optional<BorrowedBatch> batch;
    int rc = SQLITE_OK;
    int shape = 0;
    i64 changes = 0;
    i64 rowid = 0;
  };

  // On the JavaScript thread. A failure means that it is ending.
  void Report() noexcept try {
    is_posted_ = false;
    for (size_t end = current_; reported_ < end;) {
      napi_value texts = entries_[reported_++].Publish(instance_);
      if (!texts) texts = ToJs(instance_.env, nullptr);
      napi_value report = report_.Get();
      Check(napi_call_function(instance_.env, report, report, 1, &texts, nullptr));
    }
  } catch (...) {
    napi_value ignored;
    if (!CanRunJs(instance_.env)) napi_get_and_clear_last_exception(instance_.env, &ignored);
  }

  Instance& instance_;
  std::shared_ptr<Mailbox> mailbox_;
  Reference report_;
  std::vector<Command> commands_;
  std::deque<Entry> entries_;
  std::atomic<size_t> current_{0};  // Those before it have ended well
  std::atomic<bool> is_posted_{false};
  size_t reported_ = 0;
};

const Exports kExports{Function<RunAsync<Series>, Job::kArguments + 2>("seriesAsync")};

}  // namespace
}  // namespace raw
