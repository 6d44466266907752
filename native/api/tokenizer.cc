// Tokenizers for FTS5. The factory is a callee that makes a callee for each table.
#include "base/utf8.h"
#include "runtime/callback.h"
#include "sqlite/structs.h"

namespace raw {
namespace {

constexpr int kColocated = 1;  // FTS5_TOKEN_COLOCATED

Callee& Of(abi::Tokenizer* tokenizer) { return *reinterpret_cast<Callee*>(tokenizer); }

int Create(void* data, Str* arguments, int count, abi::Tokenizer** out) noexcept {
  auto& factory = *static_cast<Callee*>(data);
  *out = nullptr;
  bool succeeded = RunCallback(factory.connection, [&](Frame& frame) {
    int id = frame.Call(factory.id, std::vector<Str>(arguments, arguments + count)).Int();
    *out = reinterpret_cast<abi::Tokenizer*>(new Callee(factory.connection, id));
  });
  return succeeded ? SQLITE_OK : SQLITE_ERROR;
}

void Delete(abi::Tokenizer* tokenizer) noexcept { delete &Of(tokenizer); }

// JavaScript answers with all tokens at once: [their texts with a NUL after each, three int32 for each]. Those are its
// start and end in UTF-16 units, and whether it is a synonym.
int Tokenize(abi::Tokenizer* tokenizer, void* context, int flags, Str bytes, int size, abi::TokenSink add) noexcept {
  Connection& connection = Of(tokenizer).connection;
  std::string_view text = size > 0 ? std::string_view(bytes, size) : "";
  std::string tokens;
  std::vector<std::array<int, 3>> places;
  bool succeeded = RunCallback(connection, [&](Frame& frame) {
    Js answer = frame.Call(Of(tokenizer).id, text, flags);
    Text joined = answer[0].String();
    tokens.assign(joined.get(), joined.size());
    Bytes numbers = answer[1].View();
    places.resize(numbers.size / sizeof places[0]);
    if (!places.empty()) std::memcpy(places.data(), numbers.data, numbers.size);
    if (IsAscii(text)) return;
    std::vector<int> offsets = UnitOffsets(text);
    for (auto& place : places) place = {offsets.at(place[0]), offsets.at(place[1]), place[2]};
  });
  if (!succeeded) {
    // FTS5 has written a part of the row, and SQLite does not undo a statement of one row inside a transaction.
    VetoIfWriting(connection);
    return SQLITE_ERROR;
  }
  Str token = tokens.c_str();
  for (auto [start, end, is_synonym] : places) {
    int length = static_cast<int>(std::strlen(token));
    if (int rc = add(context, is_synonym ? kColocated : 0, token, length, start, end)) return rc;
    token += length + 1;
  }
  return SQLITE_OK;
}

// The only way to it is through a SQL function. Null, with a code, if that fails or is missing.
std::pair<int, abi::Fts5Api*> FindFts5(Connection& connection) {
  const Api& api = connection.api;
  auto* bind = api.sqlite3_bind_pointer.Require();
  ScopedValue hide(connection.internal, true);
  abi::Fts5Api* fts5 = nullptr;
  sqlite3_stmt* stmt = nullptr;
  int rc = api.sqlite3_prepare_v2(connection.db(), "SELECT fts5(?)", -1, &stmt, nullptr);
  if (rc != SQLITE_OK) return {rc, nullptr};
  bind(stmt, 1, &fts5, "fts5_api_ptr", nullptr);
  api.sqlite3_step(stmt);
  return {api.sqlite3_finalize(stmt), fts5};
}

// createTokenizer(db, name, callee): rc
int CreateTokenizer(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  auto factory = std::make_unique<Callee>(connection, call[2].Int());
  auto [rc, fts5] = FindFts5(connection);
  if (rc != SQLITE_OK && rc != SQLITE_ERROR) return rc;
  if (!fts5) throw Failure{layout::FAIL_UNSUPPORTED, "FTS5 on this connection", connection.api.slot};
  abi::TokenizerMethods methods{Create, Delete, Tokenize};
  rc = fts5->xCreateTokenizer(fts5, call[1].String().get(), factory.get(), &methods, Callee::Delete);
  if (rc == SQLITE_OK) static_cast<void>(factory.release());
  return rc;
}

const Exports kExports{Function<CreateTokenizer>("createTokenizer")};

}  // namespace
}  // namespace raw
