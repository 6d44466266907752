#include "guards/nested_write.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "runtime/statement.h"

namespace raw {
namespace {

// A table or an index: the number of its schema, and its root page.
using Tree = std::pair<int, int>;

struct Writes {
  // The instruction that opens a tree for what counts as a write.
  std::string_view opener;
  std::set<Tree> trees;
  bool changes_schema = false;
  // What the last instruction has opened.
  std::optional<Tree> opened;

  // The columns of EXPLAIN are addr, opcode, p1, p2, p3 and more.
  static int OnInstruction(void* data, int, char** columns, char**) noexcept try {
    auto& self = *static_cast<Writes*>(data);
    // Out of memory, old engines pass null for a text.
    if (std::count(columns, columns + 5, nullptr) > 0) return 1;
    std::string_view opcode = columns[1];
    auto operand = [columns](int number) { return std::atoi(columns[1 + number]); };
    // Only sqlite_sequence is opened just before a NotNull. It has no index, and all AUTOINCREMENT tables share it.
    if (self.opened && opcode != "NotNull") self.trees.insert(*self.opened);
    self.opened.reset();
    if (opcode == self.opener) self.opened = Tree{operand(3), operand(2)};
    if (opcode == "Clear") self.trees.insert({operand(2), operand(1)});
    if (opcode == "SetCookie") self.changes_schema = true;
    return 0;
  } catch (const std::bad_alloc&) {
    return 1;
  }
};

// Nothing for a statement that is a blob's, and so has no SQL.
Writes WritesOf(Connection& connection, Str sql, Str opener = "OpenWrite") {
  Writes writes;
  writes.opener = opener;
  if (!sql) return writes;
  sql += std::strspn(sql, "; \t\n\f\r");
  int rc = connection.ExecInternal(("EXPLAIN " + std::string(sql)).c_str(), Writes::OnInstruction, &writes);
  if (rc == SQLITE_OK) return writes;
  std::string reason = connection.api.sqlite3_errmsg(connection.db());
  throw Failure{layout::FAIL_MISUSE,
                "This callback's write cannot be checked against the statement that is running it: " + reason};
}

// Not so one that stands on a row of its RETURNING clause: that has made all its changes.
bool IsWriting(const Connection& connection, sqlite3_stmt* stmt) {
  if (!connection.api.sqlite3_stmt_busy(stmt) || connection.api.sqlite3_stmt_readonly(stmt)) return false;
  auto* child = static_cast<const Statement*>(connection.children.Find(stmt));
  return !child || child->executing;
}

bool Collide(const Writes& outer, const Writes& inner) {
  // A function can only create a table or a view, which nothing is writing yet.
  if (inner.changes_schema) return false;
  // A new index does not get the rows that change while it is being built.
  if (outer.changes_schema) return !inner.trees.empty();
  return std::any_of(inner.trees.begin(), inner.trees.end(), [&](Tree tree) { return outer.trees.count(tree) > 0; });
}

// SQLite does not promise to keep its opcodes. So each kind of write that Writes looks for is tried on a scratch
// database.
bool UnderstandsExplain(const Api& api) {
  sqlite3* db = nullptr;
  auto shows = [&](Str sql, Str opener, bool changes_schema) {
    Writes writes;
    writes.opener = opener;
    if (api.sqlite3_exec(db, sql, Writes::OnInstruction, &writes, nullptr) != SQLITE_OK) return false;
    return changes_schema ? writes.changes_schema : !writes.changes_schema && writes.trees == std::set{Tree{0, 2}};
  };
  bool understood = api.sqlite3_open_v2(":memory:", &db, SQLITE_OPEN_READWRITE, nullptr) == SQLITE_OK &&
                    shows("CREATE TABLE t(a); EXPLAIN INSERT INTO t VALUES (1)", "OpenWrite", false) &&
                    shows("EXPLAIN DELETE FROM t", "OpenWrite", false) &&
                    shows("EXPLAIN SELECT * FROM t", "OpenRead", false) &&
                    shows("EXPLAIN CREATE INDEX i ON t(a)", "OpenWrite", true);
  api.sqlite3_close(db);
  return understood;
}

void RequireUnderstood(const Api& api) {
  static std::array<std::atomic<bool>, kMaxLibraries> understood;
  if (understood[api.library] || (understood[api.library] = UnderstandsExplain(api))) return;
  throw Failure{layout::FAIL_MISUSE,
                "A callback may not write while its own statement is writing: this engine does not show which tables "
                "a statement writes"};
}

template <class InnerWrites>
void RefuseCollision(Connection& connection, InnerWrites inner) {
  const Api& api = connection.api;
  for (sqlite3_stmt* each = nullptr; (each = api.sqlite3_next_stmt(connection.db(), each));) {
    if (!IsWriting(connection, each)) continue;
    RequireUnderstood(api);
    if (!Collide(WritesOf(connection, api.sqlite3_sql(each)), inner())) continue;
    throw Failure{layout::FAIL_MISUSE,
                  "This callback may not write to a table that its own statement is writing, nor to any while that "
                  "changes the schema"};
  }
}

}  // namespace

void CheckNestedWrite(Connection& connection, sqlite3_stmt* stmt) {
  const Api& api = connection.api;
  if (connection.internal || api.sqlite3_stmt_readonly(stmt) || api.sqlite3_stmt_busy(stmt)) return;
  RefuseCollision(connection, [&] { return WritesOf(connection, api.sqlite3_sql(stmt)); });
}

void CheckNestedBlobWrite(Connection& connection, Str schema, Str table) {
  RefuseCollision(connection, [&] {
    // A blob writes its table alone, which is also all that this reads.
    std::string sql = "SELECT * FROM " + Quote(schema) + "." + Quote(table) + " NOT INDEXED";
    return WritesOf(connection, sql.c_str(), "OpenRead");
  });
}

}  // namespace raw
