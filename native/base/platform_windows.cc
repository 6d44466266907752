#ifdef _WIN32

#ifndef NOMINMAX
#define NOMINMAX
#endif
#define PSAPI_VERSION 2
#include <windows.h>
// windows.h must come first.
#include <psapi.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "base/platform.h"

namespace raw::platform {
namespace {

constexpr DWORD kMaxPath = 32768;

std::wstring Widen(const std::string& text) {
  int size = static_cast<int>(text.size());
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string Narrow(const wchar_t* wide, DWORD length) {
  std::string text(length * 3, '\0');
  int size = static_cast<int>(length);
  text.resize(WideCharToMultiByte(CP_UTF8, 0, wide, size, text.data(), size * 3, nullptr, nullptr));
  return text;
}

std::string Describe(DWORD error) {
  wchar_t message[512];
  DWORD flags = FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
  DWORD length = FormatMessageW(flags, nullptr, error, 0, message, 512, nullptr);
  return Narrow(message, length) + "(error " + std::to_string(error) + ")";
}

HMODULE ModuleOf(const void* address, DWORD flags) {
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | flags, static_cast<LPCWSTR>(address), &module);
  return module;
}

// The absolute path. One too long for MAX_PATH gets the prefix that lifts that limit.
std::wstring FullPath(const std::wstring& path) {
  std::wstring full(kMaxPath, L'\0');
  full.resize(std::min(kMaxPath, GetFullPathNameW(path.c_str(), kMaxPath, full.data(), nullptr)));
  if (full.size() < MAX_PATH || full.rfind(LR"(\\?\)", 0) == 0) return full;
  return full.rfind(LR"(\\)", 0) == 0 ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

// None of the loads searches the current folder, where anyone could have put a DLL.
HMODULE LoadFile(const std::wstring& path) {
  DWORD flags = LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR;
  return LoadLibraryExW(FullPath(path).c_str(), nullptr, flags);
}

bool IsAbsolute(std::wstring_view path) {
  auto is_slash = [](wchar_t c) { return c == L'\\' || c == L'/'; };
  return path.size() > 2 && ((path[1] == L':' && is_slash(path[2])) || (is_slash(path[0]) && is_slash(path[1])));
}

// Looks beside the program and in the system's folders, and then in the absolute folders of PATH.
HMODULE LoadByName(const std::wstring& name) {
  if (HMODULE library = LoadLibraryExW(name.c_str(), nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS)) return library;
  DWORD error = GetLastError();
  std::wstring folders(kMaxPath, L'\0');
  folders.resize(std::min(kMaxPath, GetEnvironmentVariableW(L"PATH", folders.data(), kMaxPath)));
  folders.erase(std::remove(folders.begin(), folders.end(), L'"'), folders.end());
  for (size_t start = 0, end; start < folders.size(); start = end + 1) {
    end = std::min(folders.find(L';', start), folders.size());
    std::wstring folder = folders.substr(start, end - start);
    if (HMODULE library = IsAbsolute(folder) ? LoadFile(folder + L'\\' + name) : nullptr) return library;
  }
  SetLastError(error);
  return nullptr;
}

DWORD WINAPI RunThread(void* function) {
  reinterpret_cast<void (*)()>(function)();
  return 0;
}

}  // namespace

void* OpenLibrary(const std::string& name, std::string& reason) {
  std::wstring path = Widen(name);
  HMODULE library = path.find_first_of(L"/\\") == std::wstring::npos ? LoadByName(path) : LoadFile(path);
  if (!library) reason = Describe(GetLastError());
  return library;
}

void CloseLibrary(void* library) { FreeLibrary(static_cast<HMODULE>(library)); }

void* FindSymbol(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

void* FindOverridingSymbol(const char*) { return nullptr; }

bool PrefersOwnSymbols() { return true; }

std::string PathOf(const void* address) {
  std::vector<wchar_t> path(kMaxPath);
  HMODULE module = ModuleOf(address, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT);
  return Narrow(path.data(), GetModuleFileNameW(module, path.data(), kMaxPath));
}

void Pin(const void* address) { ModuleOf(address, GET_MODULE_HANDLE_EX_FLAG_PIN); }

void* FindInFirstAddon(const char* name) {
  std::vector<HMODULE> modules(4096);
  DWORD bytes = 0;
  DWORD capacity = static_cast<DWORD>(modules.size() * sizeof(HMODULE));
  if (!EnumProcessModules(GetCurrentProcess(), modules.data(), capacity, &bytes)) return nullptr;
  modules.resize(std::min(bytes, capacity) / sizeof(HMODULE));
  for (HMODULE module : modules) {
    if (void* symbol = FindSymbol(module, name)) return symbol;
  }
  return nullptr;
}

std::optional<FileId> IdentifyFile(const char* path) {
  DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  HANDLE file = CreateFileW(FullPath(Widen(path)).c_str(), 0, sharing, nullptr, OPEN_EXISTING, 0, nullptr);
  if (file == INVALID_HANDLE_VALUE) return std::nullopt;
  BY_HANDLE_FILE_INFORMATION info;
  bool known = GetFileInformationByHandle(file, &info);
  CloseHandle(file);
  if (!known) return std::nullopt;
  return FileId(info.dwVolumeSerialNumber, uint64_t{info.nFileIndexHigh} << 32 | info.nFileIndexLow);
}

bool IsFirstThread() { return false; }

bool StartThread(void (*run)()) {
  HANDLE thread = CreateThread(nullptr, kThreadStackBytes, RunThread, reinterpret_cast<void*>(run),
                               STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  return thread && CloseHandle(thread);
}

}  // namespace raw::platform

#endif
