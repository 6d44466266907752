#include "guards/pragma.h"

#include <algorithm>
#include <cstring>

#include "guards/quiet.h"

namespace raw {
namespace {

bool StartsWith(Str text, Str start) { return std::strncmp(text, start, std::strlen(start)) == 0; }

Str Past(Str text, Str end) {
  Str found = std::strstr(text, end);
  return found ? found + std::strlen(end) : text + std::strlen(text);
}

bool IsWordPart(unsigned char c) {
  return ((c | 32) >= 'a' && (c | 32) <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '$' || c > 127;
}

// Takes a token as src/core/parse/sql-tokens.ts does: a word in lower case, a quoted name as it is, and "" at the end.
std::string TakeToken(Str& at) {
  for (Str before = nullptr; before != at;) {
    before = at;
    at += std::strspn(at, " \t\n\v\f\r");
    if (StartsWith(at, "\xEF\xBB\xBF")) at += 3;
    if (StartsWith(at, "--")) at = Past(at, "\n");
    if (StartsWith(at, "/*")) at = Past(at + 2, "*/");
  }
  std::string word;
  for (; IsWordPart(*at); at++) word += *at >= 'A' && *at <= 'Z' ? static_cast<char>(*at | 32) : *at;
  if (!word.empty() || !*at) return word;

  Str start = at++;
  if (*start == '[') at = Past(at, "]");
  if (std::strchr("'\"`", *start)) {
    const char quote[] = {*start, 0};
    for (at = Past(at, quote); *at == *start;) at = Past(at + 1, quote);
  }
  return {start, at};
}

bool IsBackingUpTemp(const Connection& connection) {
  auto& backups = connection.children.backups();
  return std::any_of(backups.begin(), backups.end(),
                     [&](auto* each) { return &each->source == &connection && each->is_from_temp; });
}

bool IsAmong(const std::string& name, std::initializer_list<Str> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

std::optional<Pragma::Kind> Pragma::KindOf(const Api& api, const std::string& name, const std::string& argument) {
  if (name == "hard_heap_limit" && argument != "0" && api.sqlite3_hard_heap_limit64) return kHeapLimit;
  if (IsAmong(name, {"temp_store", "temp_store_directory"})) return kTempStore;
  if (name == "encoding") return kEncoding;
  if (!api.sqlite3_rekey_v2) return std::nullopt;
  if (IsAmong(name, {"rekey", "hexrekey", "textrekey"})) return kRekey;
  if (name == "page_size") return kPageSize;
  bool resizes_pages = IsAmong(name, {"key", "hexkey", "textkey", "cipher_page_size", "cipher_use_hmac",
                                      "cipher_hmac_algorithm", "cipher_compatibility"});
  return resizes_pages ? std::optional(kCodec) : std::nullopt;
}

void Pragma::RequireAllowed(Connection& connection) const {
  bool is_plain_resize = kind_ == kPageSize && (connection.IsQuiet() || HasKey(connection, schema_) == false);
  if (kind_ == kRekey || kind_ == kCodec || (kind_ == kPageSize && !is_plain_resize))
    RequireQuiet(connection, "PRAGMA " + name_);
  // It closes the temporary database. Only the newest engines look for a backup first.
  if (kind_ == kTempStore && IsBackingUpTemp(connection)) {
    throw Failure{layout::FAIL_MISUSE, "PRAGMA " + name_ + " must wait for the backup of the temp database"};
  }
  if (kind_ != kTempStore && kind_ != kEncoding) return;
  // Compiled statements would go on with that database, or with the old encoding. Expiring one that is running aborts
  // it on old engines, and is needless for an encoding, which is fixed once a table has been read.
  bool is_running = connection.HasRunningStatement(false);
  if (is_running && kind_ == kEncoding) return;
  if (is_running && !connection.api.Has(since::LETS_EXPIRED_FINISH)) {
    throw Failure{layout::FAIL_MISUSE, "On this engine, PRAGMA " + name_ + " must wait for the running statements"};
  }
  connection.hooks.ExpireStatements();
}

std::unique_ptr<Pragma> Pragma::At(const Api& api, Str sql) {
  // Most statements are ruled out by their first letter.
  if (IsWordPart(*sql) && !std::strchr("pPeE\xEF", *sql)) return nullptr;
  std::string token;
  do token = TakeToken(sql);
  while (token == ";" || token == "explain" || token == "query" || token == "plan");
  if (token != "pragma") return nullptr;

  std::string schema = "main";
  std::string name = TakeToken(sql);
  if ((token = TakeToken(sql)) == ".") {
    schema = name;
    name = TakeToken(sql);
    token = TakeToken(sql);
  }
  if (token != "=" && token != "(") return nullptr;
  Str unquoted = name.c_str() + std::strspn(name.c_str(), "'\"`[");
  name = TakeToken(unquoted);
  auto kind = KindOf(api, name, TakeToken(sql));
  return std::unique_ptr<Pragma>(kind ? new Pragma(*kind, schema, name) : nullptr);
}

}  // namespace raw
