#include "bridge/mailbox.h"

namespace raw {

struct Mailbox::Message {
  std::shared_ptr<Mailbox> mailbox;
  std::function<void()> function;
};

Mailbox::Mailbox(napi_env env) : env_(env) {
  Check(napi_create_threadsafe_function(env, nullptr, nullptr, ToJs(env, "sqlite-raw"), 0, 1, nullptr, nullptr, nullptr,
                                        Deliver, &function_));
  KeepAlive(false);
}

bool Mailbox::Post(std::function<void()> function) {
  auto message = std::make_unique<Message>(Message{shared_from_this(), std::move(function)});
  std::lock_guard lock(mutex_);
  if (!function_ || napi_call_threadsafe_function(function_, message.get(), napi_tsfn_nonblocking) != napi_ok) {
    return false;
  }
  static_cast<void>(message.release());
  return true;
}

void Mailbox::Deliver(napi_env env, napi_value, void*, void* data) {
  std::unique_ptr<Message> message(static_cast<Message*>(data));
  if (!env || !message->mailbox->function_) return;
  HandleScope scope(env);
  message->function();
}

void Mailbox::KeepAlive(bool alive) {
  if (function_) (alive ? napi_ref_threadsafe_function : napi_unref_threadsafe_function)(env_, function_);
}

// The runtime frees the thread-safe function when the thread ends, which is the only reason to close.
void Mailbox::Close() {
  std::lock_guard lock(mutex_);
  function_ = nullptr;
}

}  // namespace raw
