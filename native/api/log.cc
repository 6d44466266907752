// SQLite's error log.
//
// SQLite logs from any thread, with its own mutexes held, and forbids the logger to call it. So messages are queued
// here, and JavaScript is told to come for them.
#include <array>
#include <mutex>
#include <string>
#include <vector>

#include "runtime/callback.h"

namespace raw {
namespace {

// A synchronous loop could otherwise fill the memory with messages.
constexpr size_t kMostQueued = 10000;

struct Log {
  std::mutex mutex;
  Engine* reader = nullptr;  // Valid for as long as the mailbox is open
  std::shared_ptr<Mailbox> mailbox;
  std::vector<int> codes;
  std::vector<std::string> messages;
  int dropped = 0;
};

Log& LogOf(const Api& api) {
  static auto& logs = *new std::array<Log, kMaxLibraries>;
  return logs[api.library];
}

void OnLog(void* data, int code, Str message) noexcept try {
  Log& log = *static_cast<Log*>(data);
  std::lock_guard lock(log.mutex);
  if (!log.mailbox) return;
  if (log.messages.size() == kMostQueued) return void(log.dropped++);
  if (log.messages.empty() && !log.mailbox->Post([reader = log.reader] { Ask(*reader, 0, layout::HOOK_LOG); })) return;
  log.codes.resize(log.messages.size());  // In step again, should the last message have found no memory
  log.codes.push_back(code);
  log.messages.emplace_back(message);
} catch (const std::bad_alloc&) {
  // The message is lost.
}

// setLog(engine, on): rc
int SetLog(const Call& call) {
  auto& engine = call.Get<Engine>(0);
  const Api& api = engine.api;
  auto mailbox = call[1].Bool() ? call.instance.jobs().mailbox() : nullptr;
  // The logger stays installed once set, since another thread could be between SQLite's test of it and its call.
  auto* config = api.sqlite3_config.Require();
  Log& log = LogOf(api);
  int rc = Exclusively(api.library, [&](LibraryState&) {
    return config(SQLITE_CONFIG_LOG, static_cast<void (*)(void*, int, Str)>(OnLog), static_cast<void*>(&log));
  });
  if (rc == SQLITE_OK) {
    std::lock_guard lock(log.mutex);
    log.reader = &engine;
    log.mailbox = mailbox;
    log.codes.clear();
    log.messages.clear();
  }
  return rc;
}

// takeLog(engine): [codes, messages, the number dropped]
napi_value TakeLog(const Call& call) {
  Log& log = LogOf(call.Get<Engine>(0).api);
  std::vector<int> codes;
  std::vector<std::string> messages;
  int dropped = 0;
  if (std::lock_guard lock(log.mutex); log.reader == &call.Get<Engine>(0)) {
    codes.swap(log.codes);
    messages.swap(log.messages);
    dropped = std::exchange(log.dropped, 0);
  }
  return call.ReturnTuple(codes, std::vector<std::string_view>(messages.begin(), messages.end()), dropped);
}

// log(engine, code, message)
void Write(const Call& call) { call.Get<Engine>(0).api.sqlite3_log(call[1].Int(), "%s", call[2].String().get()); }

const Exports kExports{Function<SetLog>("setLog"), Function<TakeLog>("takeLog"), Function<Write>("log")};

}  // namespace
}  // namespace raw
