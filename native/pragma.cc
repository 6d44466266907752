#include "pragma.h"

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

}  // namespace

std::optional<Pragma> Pragma::At(Str sql) {
  // Most statements are ruled out by their first letter.
  if (IsWordPart(*sql) && !std::strchr("pPeE\xEF", *sql)) return std::nullopt;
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
  if (token != "=" && token != "(") return std::nullopt;
  Str unquoted = name.c_str() + std::strspn(name.c_str(), "'\"`[");
  return Pragma{schema, TakeToken(unquoted), TakeToken(sql)};
}

}  // namespace raw
