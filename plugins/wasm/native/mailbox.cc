// With one thread, a message only has to wait until its sender has returned.
#include "bridge/mailbox.h"

#include "host.h"

namespace raw {

Mailbox::Mailbox(napi_env env) : env_(env) {}

bool Mailbox::Post(std::function<void()> function) {
  if (!env_) return false;
  auto deliver = [self = shared_from_this(), function = std::move(function)] {
    if (self->env_) function();
  };
  host::Defer(deliver, false);
  return true;
}

// The turn that a job waits for keeps the event loop alive.
void Mailbox::KeepAlive(bool) {}

void Mailbox::Close() { env_ = nullptr; }

}  // namespace raw
