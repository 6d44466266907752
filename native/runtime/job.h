// Operations that can run on either thread.
//
// An operation is a class with three parts: a constructor that reads a Call, Run(Outcome&), which alone calls SQLite at
// length and never touches JavaScript, and Finish(), which makes the result. The blocking form runs the three in a row.
// The async form, a job, runs the middle one on another thread.
#pragma once

#include <condition_variable>
#include <exception>
#include <unordered_map>

#include "bridge/mailbox.h"
#include "runtime/call.h"

namespace raw {

class Job {
 public:
  // The arguments that come before the operation's own: done(result, failed), the slots of up to two connections that
  // the job occupies, and some of WATCH_*.
  static constexpr int kArguments = 4;

  explicit Job(const Call& call);
  virtual ~Job() = default;

  // The job that this thread is running, or null on a JavaScript thread.
  static Job* Current() { return current_; }

  Instance& instance() const;

  // Runs `function` on the JavaScript thread and waits for it. Once that thread is ending, it does nothing.
  void OnJsThread(const std::function<void()>& function) noexcept;

  Outcome outcome;

 private:
  friend class Jobs;
  virtual void Run() = 0;
  virtual napi_value Finish() = 0;
  void RunWatched() noexcept;
  void Unlock() noexcept;

  inline static thread_local Job* current_ = nullptr;

  Jobs& jobs_;
  Reference done_;
  std::vector<Connection*> connections_;
  int watch_;
  std::exception_ptr failure_;
};

// An instance's jobs in flight.
class Jobs {
 public:
  explicit Jobs(Instance& instance);
  ~Jobs();

  // Returns the number by which to abort it.
  int Start(std::unique_ptr<Job> job);
  void Abort(int number);
  bool IsIdle() const { return jobs_.empty(); }
  // Aborts all jobs, for good, and waits until none is inside SQLite. Returns false if it has given up on that: then
  // whatever a job can reach must never be freed.
  bool Stop();

  const std::shared_ptr<Mailbox>& mailbox() const { return mailbox_; }

 private:
  friend class Job;
  static void OnThreadEnd(void* jobs);
  void Complete(int number) noexcept;

  Instance& instance_;
  std::shared_ptr<Mailbox> mailbox_;
  std::unordered_map<int, std::unique_ptr<Job>> jobs_;
  int last_number_ = 0;
  bool hooked_ = true;

  std::mutex mutex_;  // Guards what follows
  std::condition_variable changed_;
  int running_ = 0;
  int in_callback_ = 0;
  bool stopped_ = false;
  bool has_given_up_ = false;
};

template <class Operation>
napi_value RunBlocking(const Call& call) {
  Operation operation(call);
  {
    Outcome& outcome = *call.instance.outcome;
    SharedScope scope;
    ScopedValue share(outcome.scope, &scope);
    operation.Run(outcome);
  }
  return operation.Finish();
}

template <class Operation>
napi_value RunAsync(const Call& call) {
  struct OperationJob : Job {
    explicit OperationJob(const Call& call)
        : Job(call), operation(Call{call.instance, call.env, call.arguments + kArguments, true}) {}
    void Run() override { operation.Run(outcome); }
    napi_value Finish() override { return operation.Finish(); }
    Operation operation;
  };
  return call.Return(call.instance.jobs().Start(std::make_unique<OperationJob>(call)));
}

template <class T, size_t kArguments = 4>
Export Operation(Str name) {
  return {name, Enter<RunBlocking<T>, kArguments>, Enter<RunAsync<T>, Job::kArguments + kArguments>};
}

}  // namespace raw
