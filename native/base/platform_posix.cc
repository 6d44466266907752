#ifndef _WIN32

#include <dlfcn.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#else
#include <link.h>
#include <sys/syscall.h>
#endif

#include "base/platform.h"

namespace raw::platform {
namespace {

// Node exports a SQLite and an OpenSSL of its own, which would take over an engine's calls to its own functions.
// Sanitizers refuse the flag that prevents this.
int OwnSymbolsFirst() {
#ifdef RTLD_DEEPBIND
  if (!dlsym(RTLD_DEFAULT, "__sanitizer_print_stack_trace")) return RTLD_DEEPBIND;
#endif
  return 0;
}

std::vector<std::string> LoadedLibraries() {
  std::vector<std::string> paths;
#ifdef __APPLE__
  for (uint32_t i = 0; const char* path = _dyld_get_image_name(i); i++) paths.push_back(path);
#else
  auto collect = [](dl_phdr_info* info, size_t, void* list) {
    if (info->dlpi_name) static_cast<std::vector<std::string>*>(list)->push_back(info->dlpi_name);
    return 0;
  };
  dl_iterate_phdr(collect, &paths);
#endif
  return paths;
}

void* Open(const char* name) { return dlopen(name, RTLD_NOW | RTLD_LOCAL | OwnSymbolsFirst()); }

// glibc answers a bare name with the first loaded library that calls itself so, wherever that lies. So one that has
// taken the name of the system's SQLite is loaded anew, after that.
void* OpenBehindSystem(const char* name) {
  void* library = Open(name);
#ifdef __GLIBC__
  constexpr char kSystem[] = "libsqlite3.so.0";
  if (!library || !std::strchr(name, '/')) return library;
  void* first = dlopen(kSystem, RTLD_LAZY | RTLD_NOLOAD);
  if (first) dlclose(first);
  if (first != library) return library;
  dlclose(library);
  Open(kSystem);
  library = Open(name);
#endif
  return library;
}

}  // namespace

void* OpenLibrary(const std::string& name, std::string& reason) {
  void* library = OpenBehindSystem(name.c_str());
  if (!library) reason = dlerror();
  return library;
}

void CloseLibrary(void* library) { dlclose(library); }

void* FindSymbol(void* library, const char* name) { return dlsym(library, name); }

void* FindOverridingSymbol([[maybe_unused]] const char* name) {
#ifdef __APPLE__
  return nullptr;
#else
  return dlsym(RTLD_DEFAULT, name);
#endif
}

bool PrefersOwnSymbols() { return OwnSymbolsFirst() != 0; }

std::string PathOf(const void* address) {
  Dl_info info;
  if (!dladdr(address, &info) || !info.dli_fname) return "";
  std::unique_ptr<char, void (*)(void*)> resolved(realpath(info.dli_fname, nullptr), std::free);
  // The libraries of macOS have a path but no file.
  return resolved ? resolved.get() : info.dli_fname;
}

void Pin(const void* address) {
  Dl_info info;
  if (dladdr(address, &info)) dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

void* FindInFirstAddon(const char* name) {
  for (const std::string& path : LoadedLibraries()) {
    if (path.find(".node") == std::string::npos) continue;
    void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (!library) continue;
    if (void* symbol = dlsym(library, name)) return symbol;
    dlclose(library);
  }
  return nullptr;
}

std::optional<FileId> IdentifyFile(const char* path) {
  // Never open() here: closing any descriptor of a file drops all of the process's locks on it.
  struct stat info;
  if (stat(path, &info) != 0) return std::nullopt;
  return FileId(info.st_dev, info.st_ino);
}

bool IsFirstThread() {
#if defined(__APPLE__)
  return pthread_main_np() != 0;
#elif defined(__linux__)
  return syscall(SYS_gettid) == getpid();
#else
  return false;
#endif
}

bool StartThread(void (*run)()) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setstacksize(&attributes, kThreadStackBytes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  auto start = [](void* function) -> void* {
    reinterpret_cast<void (*)()>(function)();
    return nullptr;
  };
  pthread_t thread;
  bool started = pthread_create(&thread, &attributes, start, reinterpret_cast<void*>(run)) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace raw::platform

#endif
