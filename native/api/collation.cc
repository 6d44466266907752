// Collations.
#include "guards/guarded_step.h"
#include "runtime/callback.h"

namespace raw {
namespace {

int Compare(void* data, int left_size, const void* left, int right_size, const void* right) noexcept {
  auto& callee = *static_cast<Callee*>(data);
  Outcome& outcome = CurrentOutcome(callee.connection);
  if (outcome.incomparable) return 0;
  int order = 0;
  bool succeeded = RunCallback(callee.connection, [&](Frame& frame) {
    std::string_view texts[] = {{static_cast<Str>(left), static_cast<size_t>(left_size)},
                                {static_cast<Str>(right), static_cast<size_t>(right_size)}};
    order = frame.Call(callee.id, texts[0], texts[1]).Int();
  });
  if (!succeeded) {
    outcome.incomparable = outcome.thrown != nullptr;
    VetoIfWriting(callee.connection);
  }
  return order;
}

// createCollation(db, name, callee or 0 to delete): rc
int CreateCollation(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  int id = call[2].Int();
  auto callee = id ? std::make_unique<Callee>(connection, id) : nullptr;
  int rc = connection.api.sqlite3_create_collation_v2(connection.db(), call[1].String().get(), SQLITE_UTF8,
                                                      callee.get(), id ? Compare : nullptr, Callee::Delete);
  // Unlike a function's, a refused collation's user data stays with the caller. But NOMEM may be left over from an
  // earlier call, and this one then has taken effect.
  if (rc == SQLITE_OK || rc == SQLITE_NOMEM) static_cast<void>(callee.release());
  connection.guards->sorts_call_back |= id != 0;
  // Now as well, for a statement that has asked for this collation within its step.
  KeepSortsOnThisThread(connection);
  return rc;
}

const Exports kExports{Function<CreateCollation>("createCollation")};

}  // namespace
}  // namespace raw
