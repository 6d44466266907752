// The session extension's objects that produce changesets: sessions, changegroups and rebasers.
#include "api/changeset_bytes.h"
#include "guards/guard_state.h"
#include "runtime/callback.h"

namespace raw {
namespace {

struct Session : Resource {
  static constexpr int kKind = layout::KIND_SESSION;
  explicit Session(const Api& api) : Resource(kKind, api, nullptr), no_heap_limit(api) {}
  sqlite3_session* session() const { return static_cast<sqlite3_session*>(pointer); }

  int Close() override {
    api.sqlite3session_delete(session());
    return SQLITE_OK;
  }

  size_t Weight() const override {
    return Resource::Weight() + (api.sqlite3session_memory_used ? api.sqlite3session_memory_used(session()) : 0);
  }

  NoHeapLimit no_heap_limit;
  std::unique_ptr<Callee> filter;
};

using Changegroup = Standalone<layout::KIND_CHANGEGROUP, sqlite3_changegroup, &Api::sqlite3changegroup_delete>;
using Rebaser = Standalone<layout::KIND_REBASER, sqlite3_rebaser, &Api::sqlite3rebaser_delete>;

// changegroupNew(engine), rebaserCreate(engine): [rc, slot or 0]
template <class Kind, auto kCreate>
napi_value Create(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  decltype(std::declval<Kind>().get()) object = nullptr;
  int rc = (api.*kCreate)(&object);
  return call.ReturnTuple(rc, object ? call.instance.Add(std::make_unique<Kind>(api, object)) : 0);
}

// sessionCreate(db, schema): [rc, slot or 0]
napi_value CreateSession(const Call& call) {
  auto& connection = call.Get<Connection>(0);
  auto* create = connection.api.sqlite3session_create.Require();
  auto session = std::make_unique<Session>(connection.api);
  connection.guards->has_had_preupdate_hook = connection.guards->authorization.has_used_sessions = true;
  sqlite3_session* pointer = nullptr;
  int rc = create(connection.db(), call[1].String().get(), &pointer);
  session->pointer = pointer;
  return call.ReturnTuple(rc, pointer ? call.instance.Add(std::move(session), &connection) : 0);
}

// sessionConfig(session, op, value): [rc, value]
napi_value Configure(const Call& call) {
  auto& session = call.Get<Session>(0);
  int value = call[2].Int();
  int rc = session.api.sqlite3session_object_config(session.session(), call[1].Int(), &value);
  return call.ReturnTuple(rc, value);
}

int FilterTable(void* data, Str table) noexcept {
  auto& callee = *static_cast<Callee*>(data);
  int answer = Ask(callee.connection, -1, callee.id, table);
  // The write would otherwise be missing from the changeset.
  if (answer < 0) VetoIfWriting(callee.connection);
  return answer > 0;
}

// sessionFilter(session, callee or 0)
void SetFilter(const Call& call) {
  auto& session = call.Get<Session>(0);
  int id = call[1].Int();
  auto filter = id ? std::make_unique<Callee>(*session.parents[0], id) : nullptr;
  session.api.sqlite3session_table_filter(session.session(), id ? FilterTable : nullptr, filter.get());
  session.filter = std::move(filter);
}

// sessionChanges(session, isPatchset): [rc, bytes]
napi_value SessionChanges(const Call& call) {
  auto& session = call.Get<Session>(0);
  auto& produce = call[1].Bool() ? session.api.sqlite3session_patchset : session.api.sqlite3session_changeset;
  ChangesOut out(session.api);
  return out.Return(call, produce(session.session(), &out.size, &out.data));
}

// changegroupSchema(group, db, schema): rc
int SetSchema(const Call& call) {
  auto& group = call.Get<Changegroup>(0);
  auto& connection = call.Get<Connection>(1);
  connection.guards->authorization.has_used_sessions = true;
  int rc = group.api.sqlite3changegroup_schema(group.get(), connection.db(), call[2].String().get());
  if (rc == SQLITE_OK) connection.children.Add(group);
  return rc;
}

// changegroupAdd(group, bytes): rc
int AddToGroup(const Call& call) {
  auto& group = call.Get<Changegroup>(0);
  ChangesIn in(call[1]);
  group.held += in.size();
  return group.api.sqlite3changegroup_add(group.get(), in.size(), in.data());
}

// changegroupOutput(group): [rc, bytes]
napi_value GroupOutput(const Call& call) {
  auto& group = call.Get<Changegroup>(0);
  ChangesOut out(group.api);
  return out.Return(call, group.api.sqlite3changegroup_output(group.get(), &out.size, &out.data));
}

// rebaserConfigure(rebaser, bytes): rc
int ConfigureRebaser(const Call& call) {
  auto& rebaser = call.Get<Rebaser>(0);
  ChangesIn in(call[1]);
  rebaser.held += in.size();
  return rebaser.api.sqlite3rebaser_configure(rebaser.get(), in.size(), in.data());
}

// rebaserRebase(rebaser, bytes): [rc, bytes]
napi_value Rebase(const Call& call) {
  auto& rebaser = call.Get<Rebaser>(0);
  ChangesIn in(call[1]);
  ChangesOut out(rebaser.api);
  return out.Return(call, rebaser.api.sqlite3rebaser_rebase(rebaser.get(), in.size(), in.data(), &out.size, &out.data));
}

const Exports kExports{Function<CreateSession>("sessionCreate"),
                       Function<Configure>("sessionConfig"),
                       Function<SetFilter>("sessionFilter"),
                       Function<SessionChanges>("sessionChanges"),
                       Function<Create<Changegroup, &Api::sqlite3changegroup_new>>("changegroupNew"),
                       Function<SetSchema>("changegroupSchema"),
                       Function<AddToGroup>("changegroupAdd"),
                       Function<GroupOutput>("changegroupOutput"),
                       Function<Create<Rebaser, &Api::sqlite3rebaser_create>>("rebaserCreate"),
                       Function<ConfigureRebaser>("rebaserConfigure"),
                       Function<Rebase>("rebaserRebase")};

}  // namespace
}  // namespace raw
