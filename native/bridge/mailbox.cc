#include "bridge/mailbox.h"

namespace raw {

struct Mailbox::Message {
  std::shared_ptr<Mailbox> mailbox;
  std::function<void()> function;
};

Mailbox::Mailbox(napi_env env) : env_(env) {
  // A thread-safe function keeps the async context that it is made in, with every AsyncLocalStorage store. A callback
  // that is made without a context has none.
  napi_value create;
  Check(napi_create_function(env, nullptr, 0, CreateFunction, this, &create));
  Check(napi_make_callback(env, nullptr, create, create, 0, nullptr, &create));
  if (!function_) throw JsFailure();
  KeepAlive(false);
}

napi_value Mailbox::CreateFunction(napi_env env, napi_callback_info info) noexcept {
  void* self;
  napi_value name;
  if (napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &self) == napi_ok &&
      napi_create_string_utf8(env, "sqlite-raw", NAPI_AUTO_LENGTH, &name) == napi_ok) {
    napi_create_threadsafe_function(env, nullptr, nullptr, name, 0, 1, nullptr, nullptr, nullptr, Deliver,
                                    &static_cast<Mailbox*>(self)->function_);
  }
  return nullptr;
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
