// Keeps a transaction from committing after a callback that has no way to report failure has thrown.
#pragma once

#include "runtime/instance.h"

namespace raw {

class Veto {
 public:
  explicit Veto(Connection& connection) : connection_(connection) {}

  bool active() const { return active_; }
  const std::shared_ptr<Reference>& cause() const { return cause_; }

  void Begin(Outcome& outcome) noexcept;
  // Rolls the transaction back.
  void End();

 private:
  Connection& connection_;
  bool active_ = false;
  std::shared_ptr<Reference> cause_;
};

}  // namespace raw
