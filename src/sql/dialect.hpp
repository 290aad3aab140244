#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace satbo::sql {

enum class Dialect { PostgreSQL, SQLite, ClickHouse };

/// "PostgreSQL", "SQLite", "ClickHouse".
std::string_view name_of(Dialect dialect);
/// Any of those, in any case.
std::optional<Dialect> dialect_named(std::string_view name);

std::string quote_name(Dialect dialect, std::string_view name);
/// A string constant. InputError if it holds a NUL, which no statement can carry.
std::string quote_text(Dialect dialect, std::string_view text);

/// A table as --table gives it: "name" or "schema.name", with double quotes around a part that holds a dot.
struct TableName {
  std::string schema;
  std::string name;

  static TableName parse(std::string_view text);
  std::string quoted(Dialect dialect) const;
};

}  // namespace satbo::sql
