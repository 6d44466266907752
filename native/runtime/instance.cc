#include "runtime/instance.h"

#include <algorithm>

#include "runtime/connection.h"
#include "runtime/job.h"
#include "runtime/row_batch.h"

namespace raw {
namespace {

// The instances of this thread. A pointer, so that nothing is destroyed behind a late finalizer's back.
thread_local std::vector<Instance*>* instances = nullptr;
thread_local Instance* calling_instance = nullptr;

}  // namespace

void ThrowUnsupported(Str function, int engine) { throw Failure{layout::FAIL_UNSUPPORTED, function, engine}; }

void Instance::ThrowStale() { throw Failure{layout::FAIL_MISUSE, "The handle is no longer open"}; }

Instance::Instance(napi_env env, bool in_worker) : env(env), in_worker(in_worker), calling(calling_instance) {
  static std::atomic<uintptr_t> last_id{0};
  id_ = ++last_id;
}

Instance& Instance::Create(napi_env env, napi_value fail, bool in_worker) {
  Instance* instance = new Instance(env, in_worker);
  if (!instances) instances = new std::vector<Instance*>;
  instances->push_back(instance);
  Check(napi_add_env_cleanup_hook(env, OnThreadEnd, instance));

  void* data;
  napi_value memory;
  Check(napi_create_arraybuffer(env, layout::TOTAL_BYTES, &data, &memory));
  instance->header = static_cast<int32_t*>(data);
  std::memset(data, 0, layout::QUEUE_START);
  instance->shared_batch = std::make_unique<RowBatch>(*instance);
  instance->memory_ = Reference::Strong(env, memory);
  // Weak, or a test runner could never free the globals of a finished file.
  instance->fail_ = Reference::Weak(env, fail);
  return *instance;
}

Instance* Instance::Calling() {
  Job* job = Job::Current();
  return job ? &job->instance() : calling_instance;
}

Instance* Instance::WithId(uintptr_t id) {
  if (!instances) return nullptr;
  auto found = std::find_if(instances->begin(), instances->end(), [id](Instance* each) { return each->id_ == id; });
  return found == instances->end() ? nullptr : *found;
}

void Instance::OnThreadEnd(void* data) {
  instances->erase(std::find(instances->begin(), instances->end(), data));
  if (instances->empty()) delete std::exchange(instances, nullptr);
  auto* instance = static_cast<Instance*>(data);
  instance->muted = true;
  if (instance->jobs_ && !instance->jobs_->Stop()) return instance->ReleaseIdle();
  delete instance;
}

Instance::~Instance() {
  jobs_.reset();
  ReleaseIdle(true);
  // Engines go last, since closing anything else calls through them.
  for (Resource* engine : slots_) delete engine;
}

void Instance::AddSlot() {
  slots_.push_back(nullptr);
  free_slots_.reserve(slots_.capacity());  // So that giving a slot back cannot fail
  free_slots_.push_back(static_cast<int>(slots_.size()) - 1);
}

int Instance::Add(std::unique_ptr<Resource> owned, Connection* parent) {
  Lend(*owned);
  Resource& resource = *owned.release();
  if (parent) parent->children.Add(resource);
  live_++;
  ReportWeight(resource, resource.Weight());
  return resource.slot;
}

int Instance::Remove(Resource& resource) {
  std::unique_ptr<Resource> owned(&resource);
  int rc = resource.Close();
  for (Connection* parent : resource.parents) {
    if (parent) parent->children.Remove(resource);
  }
  Unlend(resource);
  live_--;
  ReportWeight(resource, 0);
  if (resource.must_stay) static_cast<void>(owned.release());
  return rc;
}

bool Instance::HasJobs() const { return jobs_ && !jobs_->IsIdle(); }

Jobs& Instance::jobs() {
  if (!jobs_) jobs_ = std::make_unique<Jobs>(*this);
  return *jobs_;
}

void Instance::Raise(const Failure& failure) {
  napi_value fail = fail_.Get();
  napi_value arguments[] = {ToJs(env, failure.kind), ToJs(env, failure.message.c_str()), ToJs(env, failure.engine)};
  if (fail) napi_call_function(env, fail, fail, 3, arguments, nullptr);
}

void Instance::Warn(std::string message) noexcept {
  bool pending = true;
  if (!CanRunJs(env) || napi_is_exception_pending(env, &pending) != napi_ok || pending) return;
  try {
    Raise({layout::FAIL_WARNING, std::move(message)});
  } catch (...) {
    // The warning is lost.
  }
  napi_value ignored;
  napi_get_and_clear_last_exception(env, &ignored);
}

void Instance::RaiseCurrent() noexcept {
  try {
    try {
      throw;
    } catch (const Failure& failure) {
      Raise(failure);
    } catch (const JsFailure&) {
      bool pending = false;
      napi_is_exception_pending(env, &pending);
      if (!pending) Raise({layout::FAIL_MISUSE, "The JavaScript runtime refused a call from the addon"});
    } catch (const std::exception&) {
      Raise({layout::FAIL_NOMEM, "out of memory"});
    }
  } catch (...) {
    // Not even an error can be made, so the thread is ending and nobody would catch it.
  }
}

}  // namespace raw
