#include "runtime/veto.h"

#include "runtime/connection.h"

namespace raw {

void Veto::Begin(Outcome& outcome) noexcept {
  // Without an exception, nobody would come back to end the veto.
  if (!outcome.thrown && !outcome.aborted) return;
  outcome.vetoed = connection_.slot;
  if (std::exchange(active_, true)) return;
  cause_ = outcome.thrown;
  connection_.hooks.UpdateCommit();
  // VACUUM commits without asking that hook, so its inner statements are stopped too.
  connection_.hooks.UpdateProgress();
}

void Veto::End() {
  if (!connection_.api.sqlite3_get_autocommit(connection_.db())) {
    connection_.ExecInternal("ROLLBACK");
  } else if (connection_.HasRunningStatement(true)) {
    // A write that stands on a row has not committed yet, and would at its reset.
    connection_.ExecInternal("BEGIN; ROLLBACK");
  }
  active_ = false;
  cause_.reset();
  connection_.hooks.UpdateCommit();
  connection_.hooks.UpdateProgress();
}

}  // namespace raw
