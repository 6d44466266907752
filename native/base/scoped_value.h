#pragma once

#include <utility>

namespace raw {

// The base of what is neither copied nor moved.
struct Pinned {
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
};

// Gives a variable another value until the end of the scope.
template <class T>
class ScopedValue : Pinned {
 public:
  ScopedValue(T& variable, T value) : variable_(variable), previous_(std::exchange(variable, value)) {}
  ~ScopedValue() { variable_ = previous_; }

 private:
  T& variable_;
  T previous_;
};

}  // namespace raw
