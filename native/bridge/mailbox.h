// Runs functions on an instance's JavaScript thread, for any other thread.
#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "bridge/js_values.h"

namespace raw {

class Mailbox : public std::enable_shared_from_this<Mailbox> {
 public:
  // On the JavaScript thread, like all but Post.
  explicit Mailbox(napi_env env);

  // Returns false if the mailbox is closed. The function does not run if it is closed by then.
  bool Post(std::function<void()> function);

  // Whether the event loop stays alive to wait for messages. At first it does not.
  void KeepAlive(bool alive);

  void Close();

 private:
  struct Message;
  static napi_value CreateFunction(napi_env env, napi_callback_info info) noexcept;
  static void Deliver(napi_env env, napi_value, void*, void* message);

  napi_env env_;
  std::mutex mutex_;
  napi_threadsafe_function function_ = nullptr;
};

}  // namespace raw
