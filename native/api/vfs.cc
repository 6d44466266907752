// VFSes in JavaScript.
//
// SQLite has one list of VFSes for all threads, and JavaScript objects belong to one. So the list gets a proxy for each
// name, which hands a call to the VFS that the calling instance has registered under that name.
#include <algorithm>
#include <map>
#include <mutex>

#include "runtime/system_file.h"
#include "runtime/vfs_file.h"

namespace raw {
namespace {

// Room for a URL.
constexpr int kLongestPath = 4096;

// Never freed: a connection points at its VFS even when it has no file open.
struct Proxy : abi::Vfs {
  int library;
  abi::Vfs* base;  // The engine's default, for all that is not about files
  int users;       // The instances that have registered the name
  std::atomic<bool> may_have_clock;
};

struct Proxies {
  std::mutex mutex;
  std::map<std::pair<int, std::string>, Proxy> by_name;
};

Proxies& TheProxies() {
  static Proxies& proxies = *new Proxies;
  return proxies;
}

Proxy& Of(abi::Vfs* vfs) { return *static_cast<Proxy*>(vfs); }

// Null if JavaScript cannot be asked: on a thread of SQLite's own, for another binding, or as the thread ends.
Engine* CallingEngine(abi::Vfs* vfs) {
  Instance* instance = Instance::Calling();
  return instance ? instance->engines[Of(vfs).library] : nullptr;
}

// JavaScript answers null for a name that it has no VFS for.
template <class... Arguments>
Js CallMethod(Engine& engine, Frame& frame, abi::Vfs* vfs, int method, const Arguments&... arguments) {
  if (engine.has_had_vfs) {
    Js answer = frame.Call(layout::HOOK_VFS, method, vfs->zName, arguments...);
    if (!answer.Is(napi_null)) return answer;
  }
  throw Failure{SQLITE_CANTOPEN,
                std::string("The VFS \"") + vfs->zName +
                    "\" is not registered on this thread. One that is written in JavaScript serves only the thread and "
                    "the copy of sqlite-raw that registered it: call sqlite3_vfs_register here too",
                engine.slot};
}

template <class Read, class... Arguments>
int Run(abi::Vfs* vfs, int method, int if_failed, Read read, const Arguments&... arguments) noexcept {
  Engine* engine = CallingEngine(vfs);
  auto call = [&](Frame& frame) { return CallMethod(*engine, frame, vfs, method, arguments...); };
  return engine ? RunVfsMethod(*engine, if_failed, call, read) : if_failed;
}

// The names and values of a URI's parameters follow its path, each with a terminator, up to an empty name.
std::vector<Str> ParametersOf(Str path) {
  std::vector<Str> texts;
  for (Str at = path; *(at += std::strlen(at) + 1) || texts.size() % 2 == 1;) texts.push_back(at);
  return texts;
}

// JavaScript answers [rc, id, flags, sector size, characteristics, its WAL index: a system file's slot or a name].
int Open(abi::Vfs* vfs, Str path, abi::File* file, int flags, int* out_flags) noexcept try {
  file->pMethods = nullptr;
  Engine* engine = CallingEngine(vfs);
  if (!engine) return SQLITE_CANTOPEN;
  Instance& instance = engine->instance;
  bool is_database = path && (flags & SQLITE_OPEN_MAIN_DB);
  auto state = std::make_unique<VfsFileState>(VfsFileState{&instance, Of(vfs).library, vfs->zName, is_database});
  if (is_database) {
    auto key = KeyOfFile(path, flags, engine->api.ReadsUriKeys(), Announcement({}).outer());
    if (!key) return SQLITE_CANTOPEN;
    state->watch.SetKey(*key);
  }
  auto call = [&](Frame& frame) {
    auto parameters = is_database && (flags & SQLITE_OPEN_URI) ? ParametersOf(path) : std::vector<Str>();
    auto unclosed = engine->unclosed_files;
    Js answer = CallMethod(*engine, frame, vfs, layout::VFS_OPEN, path, flags, parameters, unclosed);
    engine->unclosed_files.clear();
    return answer;
  };
  int rc = RunVfsMethod(*engine, SQLITE_CANTOPEN, call, [&](Js answer) {
    state->id = answer[1].Int();
    if (out_flags) *out_flags = answer[2].Int();
    state->sector_size = answer[3].Int();
    state->characteristics = answer[4].Int();
    if (Js index = answer[5]; index.Is(napi_number)) {
      state->index = instance.Get<SystemFileHandle>(index.Int()).OpenWalIndex();
    } else if (index.Is(napi_string)) {
      state->index = HeapWalIndex(engine, index.String().get());
    }
  });
  if (rc == SQLITE_OK) static_cast<VfsFile*>(file)->Adopt(std::move(state));
  return rc;
} catch (const std::bad_alloc&) {
  return SQLITE_NOMEM;
}

int Delete(abi::Vfs* vfs, Str path, int syncs_folder) noexcept {
  return Run(
      vfs, layout::VFS_DELETE, SQLITE_IOERR_DELETE, [](Js) {}, path, syncs_folder);
}

int Access(abi::Vfs* vfs, Str path, int flags, int* result) noexcept {
  *result = 0;
  return Run(
      vfs, layout::VFS_ACCESS, SQLITE_IOERR_ACCESS, [&](Js answer) { *result = answer[1].Int(); }, path, flags);
}

int FullPathname(abi::Vfs* vfs, Str path, int size, char* out) noexcept {
  *out = 0;
  auto read = [&](Js answer) {
    Text full = answer[1].String();
    if (full.size() >= static_cast<size_t>(size)) throw Failure{SQLITE_CANTOPEN_FULLPATH, "The path is too long"};
    std::memcpy(out, full.get(), full.size() + 1);
  };
  return Run(vfs, layout::VFS_FULL_PATHNAME, SQLITE_CANTOPEN_FULLPATH, read, path);
}

// SQLite would make NULL of a failure, and store that. So the engine's clock stands in.
int CurrentTime(abi::Vfs* vfs, i64* time) noexcept {
  int rc = Of(vfs).base->xCurrentTimeInt64(Of(vfs).base, time);
  if (Of(vfs).may_have_clock) Run(vfs, layout::VFS_CURRENT_TIME, rc, [&](Js answer) { *time = answer[1].Int64(); });
  return rc;
}

template <auto kMethod>
void Inherit(Proxy& proxy) {
  if (!(proxy.base->*kMethod)) return;
  proxy.*
      kMethod = [](abi::Vfs* vfs, auto... arguments) { return (Of(vfs).base->*kMethod)(Of(vfs).base, arguments...); };
}

void SetUp(Proxy& proxy, Str name, int library, abi::Vfs& base) {
  proxy.library = library;
  proxy.base = &base;
  proxy.iVersion = base.iVersion >= 2 && base.xCurrentTimeInt64 ? 2 : 1;
  proxy.szOsFile = sizeof(VfsFile);
  proxy.mxPathname = std::max(base.mxPathname, kLongestPath);
  proxy.zName = name;
  proxy.xOpen = Open;
  proxy.xDelete = Delete;
  proxy.xAccess = Access;
  proxy.xFullPathname = FullPathname;
  proxy.xCurrentTimeInt64 = CurrentTime;
  Inherit<&abi::Vfs::xDlOpen>(proxy);
  Inherit<&abi::Vfs::xDlError>(proxy);
  Inherit<&abi::Vfs::xDlSym>(proxy);
  Inherit<&abi::Vfs::xDlClose>(proxy);
  Inherit<&abi::Vfs::xRandomness>(proxy);
  Inherit<&abi::Vfs::xSleep>(proxy);
  Inherit<&abi::Vfs::xCurrentTime>(proxy);
  Inherit<&abi::Vfs::xGetLastError>(proxy);
}

// The library must be in use.
abi::Vfs* Find(const Api& api, Str name) {
  Process().guard_files(api.library);
  return reinterpret_cast<abi::Vfs*>(api.sqlite3_vfs_find(name));
}

// findVfs(engine, name or null for the default): its name, or null unless it is native
napi_value FindNative(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  abi::Vfs* vfs = Find(api, call[1].String().get());
  return call.Return(vfs && vfs->xOpen != Open ? vfs->zName : nullptr);
}

// registerVfs(the first engine of a library, name, hasClock): rc. It never becomes SQLite's default, which all threads
// would get.
int Register(const Call& call) {
  auto& engine = call.Get<Engine>(0);
  const Api& api = engine.api;
  InitializedUse use(api);
  abi::Vfs* base = Find(api, nullptr);
  if (!base) return SQLITE_ERROR;
  Proxies& proxies = TheProxies();
  std::lock_guard lock(proxies.mutex);
  auto [entry, is_new] = proxies.by_name.try_emplace({api.library, call[1].String().get()});
  Proxy& proxy = entry->second;
  if (is_new) SetUp(proxy, entry->first.second.c_str(), api.library, *base);
  int rc = proxy.users > 0 ? SQLITE_OK : api.sqlite3_vfs_register(reinterpret_cast<sqlite3_vfs*>(&proxy), 0);
  if (rc != SQLITE_OK) return rc;
  proxy.users++;
  if (call[2].Bool()) proxy.may_have_clock = true;
  engine.has_had_vfs = true;
  return rc;
}

// unregisterVfs(engine, name): rc
int Unregister(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  Proxies& proxies = TheProxies();
  std::lock_guard lock(proxies.mutex);
  Proxy& proxy = proxies.by_name.at({api.library, call[1].String().get()});
  return --proxy.users > 0 ? SQLITE_OK : api.sqlite3_vfs_unregister(reinterpret_cast<sqlite3_vfs*>(&proxy));
}

const Exports kExports{Function<FindNative>("findVfs"), Function<Register>("registerVfs"),
                       Function<Unregister>("unregisterVfs")};

}  // namespace
}  // namespace raw
