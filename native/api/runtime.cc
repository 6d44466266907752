// What TypeScript asks of the runtime itself: about handles, callbacks and jobs.
#include <cstdio>
#include <cstdlib>

#include "runtime/connection.h"
#include "runtime/job.h"

namespace raw {
namespace {

// watch(slot, kind, state)
void Watch(const Call& call) { call.instance.Watch(call.Get(0, call[1].Int()), call[2].value); }

// release(slot, kind): rc
napi_value Release(const Call& call) { return call.Return(call.instance.Remove(call.Get(0, call[1].Int()))); }

napi_value LiveHandles(const Call& call) { return call.Return(call.instance.live_handles()); }

// Those of the engine or the connection in the first argument.
CallbackTable& CallbacksOf(const Call& call) {
  Resource* owner = call.instance.Find(call[0].Int());
  return owner && owner->kind == Engine::kKind ? call.Get<Engine>(0).callbacks : call.Get<Connection>(0).callbacks;
}

// attach(owner, dispatcher)
void Attach(const Call& call) { CallbacksOf(call).dispatcher = Reference::Weak(call.env, call[1].value); }

// takeThrown(): { thrown }, or null if the exception could not be kept
napi_value TakeThrown(const Call& call) {
  Outcome& outcome = *call.instance.outcome;
  Resource* vetoed = call.instance.Find(outcome.vetoed);
  if (vetoed && vetoed->kind == Connection::kKind) {
    auto& connection = static_cast<Connection&>(*vetoed);
    if (connection.veto.active() && connection.callbacks.depth == 0) connection.veto.End();
  }
  auto thrown = std::exchange(outcome.thrown, nullptr);
  outcome.vetoed = 0;
  outcome.incomparable = false;
  call.instance.header[layout::THROWN] = 0;
  napi_value box = thrown ? thrown->Get() : nullptr;
  return box ? box : call.Return(nullptr);
}

// takeForgotten(owner): the callees that SQLite has let go of
napi_value TakeForgotten(const Call& call) { return call.Return(std::exchange(CallbacksOf(call).forgotten, {})); }

// abortJob(number)
void AbortJob(const Call& call) { call.instance.jobs().Abort(call[0].Int()); }

// stopJobs(the exit code)
void StopJobs(const Call& call) {
  if (call.instance.jobs().Stop() || call.instance.in_worker) return;
  // The exit handlers of an engine would free what the stuck job is using. The newest handler runs first.
  static int code = call[0].Int();
  std::atexit([] {
    std::fflush(nullptr);
    std::_Exit(code);
  });
}

const Exports kExports{Function<Watch, 3>("watch"),          Function<Release, 2>("release"),
                       Function<LiveHandles>("liveHandles"), Function<Attach>("attach"),
                       Function<TakeThrown>("takeThrown"),   Function<TakeForgotten>("takeForgotten"),
                       Function<AbortJob>("abortJob"),       Function<StopJobs>("stopJobs")};

}  // namespace
}  // namespace raw
