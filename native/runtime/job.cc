#include "runtime/job.h"

#include <chrono>
#include <climits>
#include <list>

#include "base/threads.h"
#include "runtime/abortable.h"

namespace raw {

using namespace std::chrono_literals;

// How long the end of a thread waits for jobs that are stuck, as in an extension or on a dead network drive.
constexpr auto kLongestStop = 3s;

Job::Job(const Call& call)
    : jobs_(call.instance.jobs()), done_(Reference::Strong(call.env, call[0].value)), watch_(call[3].Int()) {
  for (int index : {1, 2}) {
    if (call[index].Int()) connections_.push_back(&call.Get<Connection>(index));
  }
}

Instance& Job::instance() const { return jobs_.instance_; }

void Job::RunWatched() noexcept {
  ScopedValue<Job*> enter(current_, this);
  try {
    std::list<Abortable> watches;
    for (Connection* connection : connections_) {
      if (watch_ != 0) watches.emplace_back(*connection, outcome, watch_);
    }
    Run();
  } catch (...) {
    failure_ = std::current_exception();
  }
}

// For a job that has outlived its JavaScript thread, and whose connections so will never be closed.
void Job::Unlock() noexcept {
  ScopedValue<Job*> enter(current_, this);  // Or a hook would run JavaScript on this thread
  for (Connection* connection : connections_) {
    if (!connection->db()) continue;
    const Api& api = connection->api;
    api.sqlite3_commit_hook(
        connection->db(), [](void*) { return 1; }, nullptr);
    for (sqlite3_stmt* each = nullptr; (each = api.sqlite3_next_stmt(connection->db(), each));) api.sqlite3_reset(each);
    connection->ExecInternal("ROLLBACK");
  }
}

void Job::OnJsThread(const std::function<void()>& function) noexcept try {
  if constexpr (!kHasThreads) {
    ScopedValue<Job*> leave(current_, nullptr);
    if (!jobs_.stopped_) function();
    return;
  }
  enum { kPosted, kRunning, kDone } state = kPosted;
  Jobs& jobs = jobs_;
  // Stop closes the mailbox, on the same thread, so this never runs after the wait below has given up.
  auto run = [&] {
    std::unique_lock lock(jobs.mutex_);
    state = kRunning;
    jobs.in_callback_++;
    lock.unlock();
    function();
    lock.lock();
    state = kDone;
    jobs.in_callback_--;
    jobs.changed_.notify_all();
  };
  if (!jobs.mailbox_->Post(run)) return;
  std::unique_lock lock(jobs.mutex_);
  jobs.changed_.wait(lock, [&] { return state == kDone || (state == kPosted && jobs.stopped_); });
} catch (const std::bad_alloc&) {
  // The callback counts as failed.
}

Jobs::Jobs(Instance& instance) : instance_(instance), mailbox_(std::make_shared<Mailbox>(instance.env)) {
  // Hooks run last first, so this one comes before the runtime frees the mailbox's thread-safe function.
  Check(napi_add_env_cleanup_hook(instance.env, OnThreadEnd, this));
}

void Jobs::OnThreadEnd(void* data) {
  auto& jobs = *static_cast<Jobs*>(data);
  jobs.hooked_ = false;
  jobs.Stop();
}

Jobs::~Jobs() {
  Stop();
  if (hooked_) napi_remove_env_cleanup_hook(instance_.env, OnThreadEnd, this);
}

int Jobs::Start(std::unique_ptr<Job> owned) {
  std::lock_guard lock(mutex_);
  if (stopped_) throw Failure{layout::FAIL_MISUSE, "No async call can start while the process is exiting"};
  int number = last_number_ = last_number_ % INT_MAX + 1;
  Job* job = owned.get();
  jobs_[number] = std::move(owned);
  bool started = RunOnThread([this, job, number] {
    job->RunWatched();
    mailbox_->Post([this, number] { Complete(number); });
    std::lock_guard lock(mutex_);
    if (has_given_up_) job->Unlock();
    running_--;
    changed_.notify_all();
  });
  if (!started) {
    jobs_.erase(number);
    throw Failure{layout::FAIL_NOMEM, "The system could not start a thread"};
  }
  running_++;
  for (Connection* connection : job->connections_) connection->in_flight = true;
  instance_.header[layout::ROW_OWNER] = 0;
  if (jobs_.size() == 1) mailbox_->KeepAlive(true);
  return number;
}

void Jobs::Complete(int number) noexcept {
  std::unique_ptr<Job> job = std::move(jobs_.extract(number).mapped());
  if (jobs_.empty()) mailbox_->KeepAlive(false);
  for (Connection* connection : job->connections_) connection->in_flight = false;

  // From here on it is as if the call had been a blocking one.
  Outcome& outcome = *instance_.outcome;
  outcome.thrown = std::move(job->outcome.thrown);
  outcome.vetoed = job->outcome.vetoed;
  instance_.header[layout::THROWN] = outcome.thrown != nullptr;

  napi_env env = instance_.env;
  napi_value arguments[2] = {};
  bool failed = false;
  try {
    ScopedValue enter(instance_.calling, &instance_);
    instance_.Flush();
    if (job->failure_) std::rethrow_exception(job->failure_);
    arguments[0] = job->Finish();
  } catch (...) {
    failed = true;
    instance_.RaiseCurrent();
    napi_get_and_clear_last_exception(env, &arguments[0]);
  }
  napi_value done = job->done_.Get();
  job.reset();
  if (!arguments[0]) napi_get_undefined(env, &arguments[0]);
  napi_get_boolean(env, failed, &arguments[1]);
  // This fails only when the thread is ending, and the runtime must not take that for an uncaught exception.
  if (napi_call_function(env, done, done, 2, arguments, nullptr) != napi_ok && !CanRunJs(env)) {
    napi_get_and_clear_last_exception(env, &arguments[0]);
  }
}

void Jobs::Abort(int number) {
  if (auto found = jobs_.find(number); found != jobs_.end()) found->second->outcome.aborted = true;
}

bool Jobs::Stop() {
  // First: a job whose hook cannot be delivered vetoes its commit only if it finds itself aborted.
  for (auto& each : jobs_) each.second->outcome.aborted = true;
  mailbox_->Close();
  std::unique_lock lock(mutex_);
  stopped_ = true;
  changed_.notify_all();
  auto deadline = std::chrono::steady_clock::now() + kLongestStop;
  // A callback that calls process.exit() has its own job waiting for it.
  while (kHasThreads && running_ != in_callback_ && !has_given_up_) {
    // Again and again, since SQLite forgets an interrupt that comes before a statement starts.
    for (auto& [number, job] : jobs_) {
      if (!(job->watch_ & layout::WATCH_EXIT)) continue;
      for (Connection* connection : job->connections_) connection->api.sqlite3_interrupt.pointer(connection->db());
    }
    changed_.wait_for(lock, 5ms);
    has_given_up_ = running_ != in_callback_ && std::chrono::steady_clock::now() > deadline;
  }
  return !has_given_up_;
}

}  // namespace raw
