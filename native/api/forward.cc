// Turns each function of RAW_FORWARDED_SYMBOLS into a JavaScript function, by its C signature alone.
//
// A handle is passed as its slot, and a function whose first parameter is no handle gets an engine's slot before it.
// Out-parameters are not passed: a function that has any returns [result, ...outs].
#include <tuple>
#include <type_traits>

#include "runtime/call.h"
#include "runtime/connection.h"

namespace raw {
namespace {

// Hands out a call's arguments in order, and learns the engine from the first.
struct Reader {
  const Call& call;
  int next = 0;
  const Api* api = nullptr;

  Js Take() { return call[next++]; }

  void Use(const Resource& resource) {
    if (!api) api = &resource.api;
    if (api->library != resource.api.library) throw Failure{layout::FAIL_MISUSE, "The handles belong to two engines"};
  }
};

template <class T, class... Objects>
constexpr bool kPointsAt = (std::is_same_v<T, Objects*> || ...);

// The kind of handle that stands for a parameter, or 0.
template <class T>
constexpr int kKindOf = kPointsAt<T, sqlite3>                               ? layout::KIND_CONNECTION
                        : kPointsAt<T, sqlite3_stmt>                        ? layout::KIND_STATEMENT
                        : kPointsAt<T, sqlite3_context, sqlite3_index_info> ? layout::KIND_FRAME
                        : kPointsAt<T, sqlite3_value, const sqlite3_value>  ? layout::KIND_VALUE
                        : kPointsAt<T, sqlite3_blob>                        ? layout::KIND_BLOB
                        : kPointsAt<T, sqlite3_backup>                      ? layout::KIND_BACKUP
                        : kPointsAt<T, sqlite3_snapshot>                    ? layout::KIND_SNAPSHOT
                        : kPointsAt<T, sqlite3_session>                     ? layout::KIND_SESSION
                        : kPointsAt<T, sqlite3_changeset_iter>              ? layout::KIND_ITERATOR
                        : kPointsAt<T, sqlite3_changegroup>                 ? layout::KIND_CHANGEGROUP
                                                                            : 0;

// A result or an out-parameter. SQLite's functions give `char*` for text that the caller must free.
template <class T>
napi_value Output(const Reader& reader, T value) {
  if constexpr (std::is_same_v<T, char*>) {
    return reader.call.Return(Str{reader.api->Own(value).get()});
  } else {
    return reader.call.Return(value);
  }
}

// A number or a handle.
template <class T, class = void>
struct Parameter {
  static constexpr bool kIsOut = false;
  T value;

  explicit Parameter(Reader& reader) {
    if constexpr (kKindOf<T> == layout::KIND_VALUE) {
      auto [owner, pointer] = reader.call.Value(reader.next++);
      reader.Use(*owner);
      value = pointer;
    } else if constexpr (kKindOf<T> != 0) {
      Resource& resource = reader.call.Get(reader.next++, kKindOf<T>);
      if (!resource.pointer) Instance::ThrowStale();
      reader.Use(resource);
      value = static_cast<T>(resource.pointer);
    } else if constexpr (std::is_same_v<T, double>) {
      value = reader.Take().Double();
    } else {
      value = static_cast<T>(sizeof(T) == 8 ? reader.Take().Int64() : reader.Take().Int());
    }
  }
  T Pass() { return value; }
};

template <>
struct Parameter<Str> {
  static constexpr bool kIsOut = false;
  Text text;

  explicit Parameter(Reader& reader) : text(reader.Take().String()) {}
  Str Pass() { return text.get(); }
};

template <class T>
struct Parameter<T*, std::enable_if_t<kKindOf<T*> == 0 && !std::is_const_v<T>>> {
  static constexpr bool kIsOut = true;
  T value{};

  explicit Parameter(Reader&) {}
  T* Pass() { return &value; }
};

// Builds the parameters from left to right, which the constructor of a tuple does not promise.
template <class Body>
napi_value WithParameters(Reader&, std::tuple<>*, Body body) {
  return body();
}

template <class First, class... Rest, class Body>
napi_value WithParameters(Reader& reader, std::tuple<First, Rest...>*, Body body) {
  Parameter<First> first(reader);
  return WithParameters(reader, static_cast<std::tuple<Rest...>*>(nullptr),
                        [&](auto&... rest) { return body(first, rest...); });
}

template <class T>
void AppendIfOut(const Reader& reader, Parameter<T>& parameter, std::vector<napi_value>& outputs) {
  if constexpr (Parameter<T>::kIsOut) outputs.push_back(Output(reader, parameter.value));
}

// Shared by all functions of one signature, which keeps the addon small.
template <class Result, class... Parameters>
napi_value Invoke(const Call& call, Symbol<Result(Parameters...)> Api::*member) {
  Reader reader{call};
  std::optional<LibraryUse> use;
  if constexpr (kKindOf<std::tuple_element_t<0, std::tuple<Parameters..., void>>> == 0) {
    reader.Use(call.Get<Engine>(reader.next++));
    use.emplace(reader.api->library);
  }
  return WithParameters(reader, static_cast<std::tuple<Parameters...>*>(nullptr), [&](auto&... parameters) {
    auto* function = (reader.api->*member).Require();
    if constexpr (std::is_void_v<Result>) {
      function(parameters.Pass()...);
      return napi_value{};
    } else if constexpr ((Parameter<Parameters>::kIsOut || ...)) {
      std::vector<napi_value> outputs{Output(reader, function(parameters.Pass()...))};
      (AppendIfOut(reader, parameters, outputs), ...);
      return call.Return(outputs);
    } else {
      return Output(reader, function(parameters.Pass()...));
    }
  });
}

template <auto kValue>
using Constant = std::integral_constant<decltype(kValue), kValue>;

template <auto kMember>
napi_value Forward(const Call& call) {
  using Member = Constant<kMember>;
  std::optional<InitializedUse> use;
  if constexpr (std::is_same_v<Member, Constant<&Api::sqlite3_initialize>> ||
                std::is_same_v<Member, Constant<&Api::sqlite3_sleep>> ||
                std::is_same_v<Member, Constant<&Api::sqlite3_soft_heap_limit64>>) {
    use.emplace(call.Get<Engine>(0).api);
  }
  if constexpr (std::is_same_v<Member, Constant<&Api::sqlite3_enable_load_extension>>) {
    Hooks::PrecedeExtensions(call.Get<Connection>(0).api);
  }
  return Invoke(call, kMember);
}

#define RAW_FORWARD(name, ...) Function<Forward<&Api::name>, 4>(#name),
const Exports kExports{RAW_FORWARDED_SYMBOLS(RAW_FORWARD)};
#undef RAW_FORWARD

}  // namespace
}  // namespace raw
