#include "rekey.h"

#include <cstring>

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

// Takes a token as src/core/tokens.ts does: a word in lower case, a quoted name as it is, and "" at the end.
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

bool IsRekey(const std::string& token) {
  Str at = token.c_str() + std::strspn(token.c_str(), "'\"`[");
  std::string name = TakeToken(at);
  return name == "rekey" || name == "hexrekey" || name == "textrekey";
}

// Whether a query gives a row, or nothing if it fails.
std::optional<bool> HasRow(Connection& connection, const std::string& sql) {
  bool has_row = false;
  auto note = [](void* flag, int, char**, char**) {
    *static_cast<bool*>(flag) = true;
    return 0;
  };
  if (connection.ExecInternal(sql.c_str(), note, &has_row) != SQLITE_OK) return std::nullopt;
  return has_row;
}

}  // namespace

std::optional<std::string> SchemaToRekey(Str sql) {
  std::string token;
  do token = TakeToken(sql);
  while (token == ";" || token == "explain" || token == "query" || token == "plan");
  if (token != "pragma") return std::nullopt;

  std::string schema = "main";
  std::string name = TakeToken(sql);
  if ((token = TakeToken(sql)) == ".") {
    schema = name;
    name = TakeToken(sql);
    token = TakeToken(sql);
  }
  if (!IsRekey(name) || (token != "=" && token != "(")) return std::nullopt;
  return schema;
}

int Rekey(Connection& connection, const std::string& schema, const std::function<int()>& rekey) {
  const Api& api = connection.api;
  // Other codecs have other rules: some encrypt a plain database this way.
  if (HasRow(connection, "PRAGMA cipher_version") == false) return rekey();

  // SQLCipher answers this only for a database that has a key.
  auto has_key = HasRow(connection, "PRAGMA " + schema + ".kdf_iter");
  if (!has_key) return api.sqlite3_errcode(connection.db());
  if (!*has_key) {
    throw Failure{layout::FAIL_MISUSE,
                  "A rekey needs an encrypted database that has been given its key. To encrypt a plain one, use "
                  "sqlcipher_export"};
  }
  if (!connection.IsQuiet()) {
    throw Failure{layout::FAIL_MISUSE,
                  "A rekey needs a connection with no transaction, running statement, open blob or backup"};
  }

  int rc = connection.ExecInternal("BEGIN EXCLUSIVE");
  if (rc != SQLITE_OK) return rc;
  rc = rekey();
  // If SQLCipher's own commit has failed, this one has the same pages to write, and tells.
  if (rc == SQLITE_OK) rc = connection.ExecInternal("COMMIT");
  if (api.sqlite3_get_autocommit(connection.db())) return rc;
  bool has_message = api.sqlite3_errcode(connection.db()) == rc;
  std::string message = api.sqlite3_errmsg(connection.db());
  connection.ExecInternal("ROLLBACK");
  if (has_message && api.sqlite3_set_errmsg) api.sqlite3_set_errmsg(connection.db(), rc, message.c_str());
  return rc;
}

}  // namespace raw
