// What the module imports beside Node-API and the C library's few calls. ../src/runtime/instance.ts supplies it.
#pragma once

#include <functional>
#include <memory>

#define RAW_IMPORT(name) extern "C" __attribute__((import_module("host"), import_name(#name)))

namespace raw::host {

// Calls `run(data)` later, when the module is not running: in a turn of the event loop of its own, or in this one.
RAW_IMPORT(defer) void HostDefer(void (*run)(void*), void* data, bool needs_own_turn);

// The views of the memory are detached.
RAW_IMPORT(grown) void HostGrown();

inline void Defer(std::function<void()> task, bool needs_own_turn) {
  using Task = std::function<void()>;
  auto run = [](void* data) { (*std::unique_ptr<Task>(static_cast<Task*>(data)))(); };
  HostDefer(run, new Task(std::move(task)), needs_own_turn);
}

}  // namespace raw::host
