// Loading an engine, and the calls on a whole engine that forward.cc cannot make.
#include <algorithm>
#include <climits>

#include "base/platform.h"
#include "bridge/buffers.h"
#include "guards/heap_limit.h"
#include "runtime/call.h"
#include "runtime/hooks.h"

namespace raw {
namespace {

// Why `library` cannot serve as an engine, or nothing.
std::string FindFault(void* library) {
  for (Str name :
       {"sqlite3_libversion_number", "sqlite3_open_v2", "sqlite3_close", "sqlite3_prepare_v2", "sqlite3_step",
        "sqlite3_reset", "sqlite3_finalize", "sqlite3_exec", "sqlite3_errmsg", "sqlite3_free", "sqlite3_vfs_find",
        "sqlite3_interrupt", "sqlite3_uri_parameter", "sqlite3_column_value", "sqlite3_value_type",
        "sqlite3_value_int64", "sqlite3_value_double", "sqlite3_value_text", "sqlite3_value_bytes"}) {
    if (!platform::FindSymbol(library, name)) return std::string("not a SQLite library: it has no ") + name;
  }
  int version = reinterpret_cast<int (*)()>(platform::FindSymbol(library, "sqlite3_libversion_number"))();
  return version < since::IS_SUPPORTED ? "its SQLite is older than 3.9.0" : "";
}

// Apple's SQLite exports the key functions, and may write plaintext after they have reported success.
bool HasRestrictedCodec(void* library) {
  auto* used = reinterpret_cast<int (*)(Str)>(platform::FindSymbol(library, "sqlite3_compileoption_used"));
  return used && used("HAS_CODEC_RESTRICTED");
}

// The function of that name, or null if the engine has none that can be relied on.
void* FindFunction(const Engine& engine, std::string_view name) {
  bool takes_key =
      name == "sqlite3_key" || name == "sqlite3_key_v2" || name == "sqlite3_rekey" || name == "sqlite3_rekey_v2";
  return takes_key && HasRestrictedCodec(engine.pointer) ? nullptr : platform::FindSymbol(engine.pointer, name.data());
}

template <class Signature>
void Resolve(Symbol<Signature>& symbol, Str name, const Engine& engine) {
  symbol = {reinterpret_cast<Signature*>(FindFunction(engine, name)), name, engine.slot};
}

// load(library, name): [slot, library number, path, reads URI keys], or the reason why not
napi_value Load(const Call& call) {
  std::string reason;
  void* library = platform::OpenLibrary(call[0].String().get(), reason);
  if (!library) return call.Return(reason.c_str());
  if (reason = FindFault(library); !reason.empty()) {
    platform::CloseLibrary(library);
    return call.Return(reason.c_str());
  }

  // From here on the library stays loaded: another thread may be using it.
  auto owned = std::make_unique<Engine>(call.instance, library);
  call.instance.Lend(*owned);
  Engine& engine = *owned.release();
  Api& api = engine.table;
#define RAW_RESOLVE(name, ...) Resolve(api.name, #name, engine);
  RAW_SYMBOLS(RAW_RESOLVE)
#undef RAW_RESOLVE
  api.slot = engine.slot;
  api.version = api.sqlite3_libversion_number();

  Text name = call[1].String();
  bool reads_uri_keys = api.ReadsUriKeys();
  LibraryInfo info{name.get(), api.sqlite3_vfs_find.pointer, api.sqlite3_uri_parameter.pointer, reads_uri_keys};
  api.library = Process().add_library(&info);
  if (api.library < 0) return call.Return("a process can load at most 64 different engines");
  if (Engine*& first = call.instance.engines[api.library]; !first) first = &engine;
  std::string path = platform::PathOf(reinterpret_cast<const void*>(api.sqlite3_open_v2.pointer));
  return call.ReturnTuple(engine.slot, api.library, path.c_str(), reads_uri_keys);
}

// has(engine, name): boolean
bool Has(const Call& call) { return FindFunction(call.Get<Engine>(0), call[1].String().get()) != nullptr; }

// choose(json | null): the process's choice, or null
napi_value Choose(const Call& call) { return call.Return(Process().choose(call[0].String().get())); }

// shutdown(engine): rc, or null while the engine is in use
napi_value Shutdown(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto* shutdown = api.sqlite3_shutdown.Require();
  auto rc = Exclusively(
      api.library, [&](LibraryState& state) { return state.users > 0 ? std::nullopt : std::optional(shutdown()); });
  return rc ? call.Return(*rc) : call.Return(nullptr);
}

// resetAutoExtensions(engine)
void ResetAutoExtensions(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  api.sqlite3_reset_auto_extension();
  Hooks::PrecedeExtensions(api);
}

// enableSharedCache(engine, enable): rc
int EnableSharedCache(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto* set = api.sqlite3_enable_shared_cache.Require();
  int enable = call[1].Int();
  return Exclusively(api.library, [&](LibraryState& state) {
    int rc = set(enable);
    if (rc == SQLITE_OK) state.shares_cache = enable;
    return rc;
  });
}

// sharesCache(engine): whether any thread has enabled that
bool SharesCache(const Call& call) {
  int library = call.Get<Engine>(0).api.library;
  return Exclusively(library, [](LibraryState& state) { return state.shares_cache != 0; });
}

// hardHeapLimit(engine, limit): the previous one
napi_value HardHeapLimit(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  auto* set = api.sqlite3_hard_heap_limit64.Require();
  i64 limit = call[1].Int64();
  InitializedUse use(api);
  std::optional<NoPreupdateHook> while_limiting;
  if (limit > 0) while_limiting.emplace(api);
  return call.Return(set(limit));
}

// countsMemory(engine): whether memory statistics are on, which SQLite has no call to ask
bool CountsMemory(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  auto probe = api.Own(api.sqlite3_malloc64(1));
  return !probe || api.sqlite3_memory_used() > 0;
}

// keywordName(engine, index): [rc, name]
napi_value KeywordName(const Call& call) {
  Str name = nullptr;
  int size = 0;
  int rc = call.Get<Engine>(0).api.sqlite3_keyword_name(call[1].Int(), &name, &size);
  return rc == SQLITE_OK ? call.ReturnTuple(rc, std::string_view(name, size)) : call.ReturnTuple(rc, nullptr);
}

// randomness(engine, into)
void Randomness(const Call& call) {
  const Api& api = call.Get<Engine>(0).api;
  InitializedUse use(api);
  Bytes into = call[1].View();
  auto* bytes = static_cast<char*>(const_cast<void*>(into.data));
  for (size_t done = 0; done < into.size; done += INT_MAX) {
    api.sqlite3_randomness(static_cast<int>(std::min<size_t>(into.size - done, INT_MAX)), bytes + done);
  }
  WriteBack(call[1].value, bytes);
}

const Exports kExports{Function<Load>("load"),
                       Function<Has>("has"),
                       Function<Choose>("choose"),
                       Function<Shutdown>("shutdown"),
                       Function<ResetAutoExtensions>("resetAutoExtensions"),
                       Function<EnableSharedCache>("enableSharedCache"),
                       Function<SharesCache>("sharesCache"),
                       Function<HardHeapLimit>("hardHeapLimit"),
                       Function<CountsMemory>("countsMemory"),
                       Function<KeywordName>("keywordName"),
                       Function<Randomness>("randomness")};

}  // namespace
}  // namespace raw
