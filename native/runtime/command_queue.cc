// Carries out the commands that JavaScript has queued.
#include "runtime/statement.h"

namespace raw {

// JavaScript queues only what cannot fail or run a callback, so nothing here can be observed before the next call.
void Instance::RunQueue() {
  auto* command = reinterpret_cast<const Command*>(Region(layout::QUEUE_START));
  auto* end = reinterpret_cast<const Command*>(Region(layout::QUEUE_START + std::exchange(header[layout::QUEUED], 0)));
  while (command < end) {
    int slot = command->slot;
    Resource* target = Find(slot);
    if (target && target->kind == Statement::kKind) {
      auto& statement = static_cast<Statement&>(*target);
      for (; command < end && command->slot == slot; command = command->next()) {
        if (command->kind() == layout::RESET) {
          statement.Reset();
        } else if (int rc = statement.Bind(*command)) {
          statement.next_code = rc;
        }
      }
      continue;
    }
    if (target && target->kind == layout::KIND_FRAME && target->pointer) {
      command->SetResult(target->api, static_cast<sqlite3_context*>(target->pointer));
    }
    command = command->next();
  }
}

}  // namespace raw
