#include "guards/pragma.h"

#include <algorithm>

#include "guards/quiet.h"

namespace raw {
namespace {

bool IsBackingUpTemp(const Connection& connection) {
  auto& backups = connection.children.backups();
  return std::any_of(backups.begin(), backups.end(),
                     [&](auto* each) { return &each->source == &connection && each->is_from_temp; });
}

}  // namespace

void Pragma::RequireAllowed(Connection& connection) const {
  bool is_plain_resize =
      kind_ == layout::PRAGMA_PAGE_SIZE && (connection.IsQuiet() || HasKey(connection, schema_) == false);
  if (kind_ == layout::PRAGMA_REKEY || kind_ == layout::PRAGMA_CODEC ||
      (kind_ == layout::PRAGMA_PAGE_SIZE && !is_plain_resize))
    RequireQuiet(connection, "PRAGMA " + name_);
  // It closes the temporary database. Only the newest engines look for a backup first.
  if (kind_ == layout::PRAGMA_TEMP_STORE && IsBackingUpTemp(connection)) {
    throw Failure{layout::FAIL_MISUSE, "PRAGMA " + name_ + " must wait for the backup of the temp database"};
  }
  if (kind_ != layout::PRAGMA_TEMP_STORE && kind_ != layout::PRAGMA_ENCODING) return;
  // Compiled statements would go on with that database, or with the old encoding. Expiring one that is running aborts
  // it on old engines, and is needless for an encoding, which is fixed once a table has been read.
  bool is_running = connection.HasRunningStatement(false);
  if (is_running && kind_ == layout::PRAGMA_ENCODING) return;
  if (is_running && !connection.api.Has(since::LETS_EXPIRED_FINISH)) {
    throw Failure{layout::FAIL_MISUSE, "On this engine, PRAGMA " + name_ + " must wait for the running statements"};
  }
  connection.hooks.ExpireStatements();
}

}  // namespace raw
