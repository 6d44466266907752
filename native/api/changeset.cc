// Reading, transforming and applying changesets.
#include "api/changeset_bytes.h"
#include "guards/guard_state.h"
#include "runtime/callback.h"

namespace raw {
namespace {

// As it is, one that SQLite lends to a callback.
struct Iterator : ParentlessResource {
  static constexpr int kKind = layout::KIND_ITERATOR;
  Iterator(const Api& api, sqlite3_changeset_iter* iterator) : ParentlessResource(kKind, api, iterator) {}
  sqlite3_changeset_iter* get() const { return static_cast<sqlite3_changeset_iter*>(pointer); }
  sqlite3_value* ValueAt(int index) override {
    return static_cast<size_t>(index) < copies.size() ? copies[index].get() : nullptr;
  }

  // Returns the index of a copy of `value`, or -1 for null. The iterator's own values have neither a connection nor a
  // terminator, and SQLite 3.55 reads a null pointer when it converts such a value to a number.
  int Lend(sqlite3_value* value) {
    int index = loans.Add(value);
    if (index < 0 || ValueAt(index)) return index;
    if (static_cast<size_t>(index) >= copies.size()) copies.resize(index + 1);
    copies[index] = {api.sqlite3_value_dup(value), api.sqlite3_value_free.Require()};
    if (!copies[index]) throw std::bad_alloc();
    return index;
  }

  Loans loans;
  std::vector<std::shared_ptr<sqlite3_value>> copies;
};

struct OwnedIterator : Iterator {
  OwnedIterator(const Api& api, Js bytes) : Iterator(api, nullptr), input(bytes) { held = input.size(); }
  int Close() override { return api.sqlite3changeset_finalize(get()); }

  ChangesIn input;
};

// changesetStart(engine, bytes, flags or -1): [rc, slot or 0]
napi_value Start(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto iterator = std::make_unique<OwnedIterator>(api, call[1]);
  ChangesIn& in = iterator->input;
  int flags = call[2].Int();
  sqlite3_changeset_iter* pointer = nullptr;
  int rc = flags < 0 ? api.sqlite3changeset_start(&pointer, in.size(), in.data())
                     : api.sqlite3changeset_start_v2(&pointer, in.size(), in.data(), flags);
  iterator->pointer = pointer;
  return call.ReturnTuple(rc, pointer ? call.instance.Add(std::move(iterator)) : 0);
}

// changesetNext(iterator): rc
int Next(const Call& call) {
  auto& iterator = call.Get<Iterator>(0);
  iterator.loans.Clear();
  iterator.copies.clear();
  return iterator.api.sqlite3changeset_next(iterator.get());
}

// changesetPk(iterator): [rc, bytes]
napi_value PrimaryKey(const Call& call) {
  auto& iterator = call.Get<Iterator>(0);
  unsigned char* flags = nullptr;
  int count = 0;
  int rc = iterator.api.sqlite3changeset_pk(iterator.get(), &flags, &count);
  return call.ReturnTuple(rc, Bytes{flags, static_cast<size_t>(count)});
}

// changesetOld(iterator, column), and likewise New and Conflict: [rc, index in the iterator]
template <auto kGet>
napi_value GetValue(const Call& call) {
  auto& iterator = call.Get<Iterator>(0);
  sqlite3_value* value = nullptr;
  int rc = (iterator.api.*kGet)(iterator.get(), call[1].Int(), &value);
  return call.ReturnTuple(rc, iterator.Lend(value));
}

// changesetInvert(engine, bytes): [rc, bytes]
napi_value Invert(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  ChangesIn in(call[1]);
  ChangesOut out(api);
  return out.Return(call, api.sqlite3changeset_invert(in.size(), in.data(), &out.size, &out.data));
}

// changesetConcat(engine, bytes, bytes): [rc, bytes]
napi_value Concat(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  ChangesIn a(call[1]);
  ChangesIn b(call[2]);
  ChangesOut out(api);
  return out.Return(call, api.sqlite3changeset_concat(a.size(), a.data(), b.size(), b.data(), &out.size, &out.data));
}

struct Application {
  Connection& connection;
  int filter;
  int conflict;

  // Calls `callee` with a slot for the iterator. Returns -1 if it fails.
  int AskAbout(int callee, sqlite3_changeset_iter* pointer, int reason) noexcept {
    int answer = -1;
    RunCallback(connection, [&](Frame& frame) {
      Iterator iterator(connection.api, pointer);
      Lent slot(connection.instance, iterator);
      answer = frame.Call(callee, iterator.slot, reason).Int();
    });
    return answer;
  }

  // A filter cannot stop the application, which would then commit without the table.
  int Filtered(int answer) noexcept {
    if (answer < 0) connection.veto.Begin(CurrentOutcome(connection));
    return answer > 0;
  }

  static int OnTable(void* data, Str table) noexcept {
    auto& self = *static_cast<Application*>(data);
    return !self.connection.veto.active() && self.Filtered(Ask(self.connection, -1, self.filter, table));
  }

  static int OnChange(void* data, sqlite3_changeset_iter* iterator) noexcept {
    auto& self = *static_cast<Application*>(data);
    return !self.connection.veto.active() && self.Filtered(self.AskAbout(self.filter, iterator, 0));
  }

  static int OnConflict(void* data, int reason, sqlite3_changeset_iter* iterator) noexcept {
    auto& self = *static_cast<Application*>(data);
    int answer = self.AskAbout(self.conflict, iterator, reason);
    return answer < 0 ? SQLITE_CHANGESET_ABORT : answer;
  }
};

// changesetApply(db, bytes, filter callee or 0, conflict callee, version, flags): [rc, rebase bytes]
napi_value Apply(const Call& call) {
  Application self{call.Get<Connection>(0), call[2].Int(), call[3].Int()};
  const Api& api = self.connection.api;
  sqlite3* db = self.connection.db();
  self.connection.guards->authorization.has_used_sessions = true;
  ChangesIn in(call[1]);
  ChangesOut rebase(api);
  TableFilter on_table = self.filter ? Application::OnTable : nullptr;
  ChangeFilter on_change = self.filter ? Application::OnChange : nullptr;
  ConflictHandler on_conflict = Application::OnConflict;
  int flags = call[5].Int();
  int version = call[4].Int();
  // For this flag SQLite spoils its copy of the schema, before and after, so that the next new statement loads it
  // again. That must not be one in a callback of an older statement, which points into the copy.
  bool spoils_schema = flags & SQLITE_CHANGESETAPPLY_FKNOACTION;
  if (spoils_schema) self.connection.hooks.ExpireStatements();
  int rc = version == 1   ? api.sqlite3changeset_apply(db, in.size(), in.data(), on_table, on_conflict, &self)
           : version == 2 ? api.sqlite3changeset_apply_v2(db, in.size(), in.data(), on_table, on_conflict, &self,
                                                          &rebase.data, &rebase.size, flags)
                          : api.sqlite3changeset_apply_v3(db, in.size(), in.data(), on_change, on_conflict, &self,
                                                          &rebase.data, &rebase.size, flags);
  if (spoils_schema) self.connection.hooks.ExpireStatements();
  return rebase.Return(call, rc);
}

const Exports kExports{Function<Start>("changesetStart"),
                       Function<Next>("changesetNext"),
                       Function<PrimaryKey>("changesetPk"),
                       Function<GetValue<&Api::sqlite3changeset_old>>("changesetOld"),
                       Function<GetValue<&Api::sqlite3changeset_new>>("changesetNew"),
                       Function<GetValue<&Api::sqlite3changeset_conflict>>("changesetConflict"),
                       Function<Invert>("changesetInvert"),
                       Function<Concat>("changesetConcat"),
                       Function<Apply>("changesetApply")};

}  // namespace
}  // namespace raw
