#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "bridge/commands.h"
#include "runtime/connection.h"

namespace raw {

class SqlGuard;

struct Statement final : Resource {
  static constexpr int kKind = layout::KIND_STATEMENT;
  Statement(Connection& connection, sqlite3_stmt* stmt, std::shared_ptr<SqlGuard> guard = nullptr)
      : Resource(kKind, connection.api, stmt), connection(connection), guard(std::move(guard)) {}

  sqlite3_stmt* stmt() const { return static_cast<sqlite3_stmt*>(pointer); }
  int Close() override;
  size_t Weight() const override { return Resource::Weight() + (is_on_row_ ? row_size : 0); }
  sqlite3_value* ValueAt(int column) override { return api.sqlite3_column_value(stmt(), column); }

  // What this step gives in place of running, or SQLITE_OK.
  int TakeNextCode() {
    owed_code_ = SQLITE_OK;
    if (next_code == SQLITE_OK) return SQLITE_OK;
    int code = std::exchange(next_code, SQLITE_OK);
    if (code == SQLITE_DONE) Reset();
    return code;
  }

  // For GuardedStep, which asks TakeNextCode first.
  int Step(Outcome& outcome) {
    ScopedValue run(outcome.running, stmt());
    int rc = api.sqlite3_step(stmt());
    if (rc != SQLITE_ROW && rc != SQLITE_DONE) AfterFailure(rc);
    is_on_row_ = rc == SQLITE_ROW;
    if (clear_pending_ && rc != SQLITE_ROW) ClearBindings();
    return rc;
  }

  int Reset() {
    ScopedValue mark(executing, true);
    int rc = api.sqlite3_reset(stmt());
    if (clear_pending_) ClearBindings();
    is_on_row_ = false;
    if (next_code == SQLITE_DONE) next_code = SQLITE_OK;
    int owed = std::exchange(owed_code_, SQLITE_OK);
    return rc == SQLITE_OK ? owed : rc;
  }

  // A running statement points into its bound texts and blobs, which SQLite would free. So that waits for its end.
  int ClearBindings() {
    clear_pending_ = api.sqlite3_stmt_busy(stmt());
    if (clear_pending_) return SQLITE_OK;
    for (size_t& size : bound_sizes_) held -= std::exchange(size, 0);
    return api.sqlite3_clear_bindings(stmt());
  }

  // Counts a copy that SQLite keeps of a parameter's value. A small value that replaces it is not noticed.
  void Hold(int index, size_t size) {
    if (bound_sizes_.empty()) bound_sizes_.resize(api.sqlite3_bind_parameter_count(stmt()) + 1);
    if (static_cast<size_t>(index) < bound_sizes_.size()) held += size - std::exchange(bound_sizes_[index], size);
  }

  // Carries out a PUT_* command. The statement must be reset.
  int Bind(const Command& command) {
    int index = command.index();
    switch (command.kind()) {
      case layout::PUT_INTEGER:
        return api.sqlite3_bind_int64(stmt(), index, command.integer);
      case layout::PUT_DOUBLE:
        return api.sqlite3_bind_double(stmt(), index, command.real);
      case layout::PUT_TEXT: {
        auto [bytes, destructor] = Keep(command);
        return api.sqlite3_bind_text64(stmt(), index, bytes, command.size, destructor, SQLITE_UTF8);
      }
      case layout::PUT_BLOB: {
        auto [bytes, destructor] = Keep(command);
        return api.sqlite3_bind_blob64(stmt(), index, bytes, command.size, destructor);
      }
      default:
        return api.sqlite3_bind_null(stmt(), index);
    }
  }

  // The values of the current row. SQLite keeps them side by side in one array, so while the first is where it was,
  // so are all. That spares a sqlite3_column_value for each, which costs more than the value calls that follow it.
  sqlite3_value* const* Row(int columns) {
    if (columns == 0) return nullptr;
    if (row_.size() != static_cast<size_t>(columns) || row_[0] != api.sqlite3_column_value.pointer(stmt(), 0)) {
      row_.resize(columns);
      for (int i = 0; i < columns; i++) row_[i] = ValueAt(i);
    }
    return row_.data();
  }

  // A number that changes whenever the column names do, as they can when SQLite prepares the statement again.
  int Shape();
  void ForgetShape() { prepares_ = -1; }

  Connection& connection;
  // Its guard, if it needs one.
  std::shared_ptr<SqlGuard> guard;
  // A call further up the stack, or a job, is working on it.
  bool executing = false;
  // What the next step gives in place of running: the code of a queued bind that failed, which can only be for want of
  // memory, or SQLITE_DONE.
  int next_code = SQLITE_OK;
  // The bytes of the long cells in its last row.
  size_t row_size = 0;

 private:
  // Each of the first parameters has room of its own for a short value, which spares SQLite an allocation per bind.
  static constexpr int kParametersWithRoom = 64;
  using Room = std::array<char, Command::kReadAhead>;

  std::pair<Str, Destructor> Keep(const Command& command) {
    if (command.size > int{sizeof(Room)} || command.index() > kParametersWithRoom) {
      Hold(command.index(), command.size);
      return {command.bytes(), kTransient};
    }
    // Never resized afterwards, since SQLite points into it.
    if (rooms_.empty()) rooms_.resize(std::min(api.sqlite3_bind_parameter_count(stmt()), kParametersWithRoom));
    char* room = rooms_.at(command.index() - 1).data();
    // A copy of fixed size needs no call.
    std::memcpy(room, command.bytes(), sizeof(Room));
    return {room, nullptr};  // SQLITE_STATIC
  }

  void AfterFailure(int rc);

  std::vector<sqlite3_value*> row_;
  std::vector<Room> rooms_;
  std::vector<size_t> bound_sizes_;
  int owed_code_ = SQLITE_OK;  // That of a reset which the caller has not asked for yet
  bool is_on_row_ = false;
  bool clear_pending_ = false;
  int shape_ = 0;
  int prepares_ = -1;
  std::vector<std::string> names_;
};

}  // namespace raw
