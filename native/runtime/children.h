// The handles that a connection must outlive.
#pragma once

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "runtime/resource.h"

namespace raw {

// An unfinished backup, which is a child of both its sides.
struct BackupLink : Resource {
  static constexpr int kKind = layout::KIND_BACKUP;
  BackupLink(const Api& api, Connection& destination, Connection& source, bool is_from_temp)
      : Resource(kKind, api, nullptr), destination(destination), source(source), is_from_temp(is_from_temp) {}

  Connection& destination;
  Connection& source;
  const bool is_from_temp;
};

class Children {
 public:
  explicit Children(Connection& parent) : parent_(parent) {}

  void Add(Resource& child) {
    by_pointer_[child.pointer] = &child;
    if (child.kind == BackupLink::kKind) backups_.push_back(static_cast<BackupLink*>(&child));
    child.parents[child.parents[0] ? 1 : 0] = &parent_;
  }

  void Remove(Resource& child) noexcept {
    // A callback of the child's close may have made a new child at the same address.
    if (Find(child.pointer) == &child) by_pointer_.erase(child.pointer);
    backups_.erase(std::remove(backups_.begin(), backups_.end(), &child), backups_.end());
  }

  // The child that wraps this object of SQLite's, or null.
  Resource* Find(void* pointer) const {
    auto found = by_pointer_.find(pointer);
    return found == by_pointer_.end() ? nullptr : found->second;
  }

  // Any one of them, or null.
  Resource* First() const { return by_pointer_.empty() ? nullptr : by_pointer_.begin()->second; }

  std::vector<Resource*> All() const {
    std::vector<Resource*> all;
    for (auto& each : by_pointer_) all.push_back(each.second);
    return all;
  }

  int Count(int kind) const {
    auto is_kind = [kind](auto& each) { return each.second->kind == kind; };
    return static_cast<int>(std::count_if(by_pointer_.begin(), by_pointer_.end(), is_kind));
  }

  const std::vector<BackupLink*>& backups() const { return backups_; }
  bool HasBackupInto() const {
    return std::any_of(backups_.begin(), backups_.end(), [&](auto* each) { return &each->destination == &parent_; });
  }

  // The slots of those that have been collected, and could not be released at that moment.
  std::vector<int> orphans;

 private:
  Connection& parent_;
  std::unordered_map<void*, Resource*> by_pointer_;
  std::vector<BackupLink*> backups_;
};

}  // namespace raw
