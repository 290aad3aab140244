#include "sql/dialect.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::sql {
namespace {

void refuse_nul(std::string_view text) {
  if (text.find('\0') != text.npos) throw InputError("SQL cannot carry text that holds a NUL character");
}

std::string with_backslashes(std::string_view text, char quote) {
  std::string result(1, quote);
  for (const char byte : text) {
    if (byte == '\n' || byte == '\r') {
      result += byte == '\n' ? "\\n" : "\\r";
      continue;
    }
    if (byte == quote || byte == '\\') result += '\\';
    result += byte;
  }
  return result + quote;
}

}  // namespace

std::string_view name_of(Dialect dialect) {
  if (dialect == Dialect::PostgreSQL) return "PostgreSQL";
  return dialect == Dialect::SQLite ? "SQLite" : "ClickHouse";
}

std::optional<Dialect> dialect_named(std::string_view name) {
  for (const Dialect dialect : {Dialect::PostgreSQL, Dialect::SQLite, Dialect::ClickHouse}) {
    if (equal_ignoring_case(name, name_of(dialect))) return dialect;
  }
  return std::nullopt;
}

std::string quote_name(Dialect dialect, std::string_view name) {
  refuse_nul(name);
  if (dialect == Dialect::ClickHouse) return with_backslashes(name, '`');
  // SQLite reads a name in double quotes as a string when there is no such column.
  return enclose(name, dialect == Dialect::SQLite ? '`' : '"');
}

std::string quote_text(Dialect dialect, std::string_view text) {
  refuse_nul(text);
  if (dialect == Dialect::ClickHouse) return with_backslashes(text, '\'');
  if (dialect == Dialect::SQLite || text.find('\\') == text.npos) return enclose(text, '\'');
  // An E string reads the same whatever standard_conforming_strings is.
  std::string doubled;
  for (const char byte : text) doubled.append(byte == '\\' ? 2 : 1, byte);
  return "E" + enclose(doubled, '\'');
}

TableName TableName::parse(std::string_view text) {
  std::vector<std::string> parts(1);
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '.' && !quoted) {
      parts.emplace_back();
    } else if (text[at] == '"' && !(quoted && text.substr(at + 1).starts_with('"'))) {
      quoted = !quoted;
    } else {
      parts.back() += text[at];
      at += text[at] == '"' ? 1 : 0;
    }
  }
  if (quoted || parts.size() > 2 || parts.front().empty() || parts.back().empty()) {
    throw InputError(fmt::format("--table: expected NAME or SCHEMA.NAME, not '{}'", text));
  }
  return {parts.size() == 2 ? parts.front() : "", parts.back()};
}

std::string TableName::quoted(Dialect dialect) const {
  return (schema.empty() ? "" : quote_name(dialect, schema) + ".") + quote_name(dialect, name);
}

}  // namespace satbo::sql
