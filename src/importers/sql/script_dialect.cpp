#include "importers/sql/script_dialect.hpp"

#include "base/text.hpp"

namespace satbo::sql {

std::string_view name_of(ScriptDialect dialect) {
  constexpr std::array<std::string_view, kScriptDialects.size()> kNames{"PostgreSQL", "SQLite", "MySQL",
                                                                        "MariaDB", "SQL Server"};
  return kNames.at(static_cast<std::size_t>(dialect));
}

std::string option_for(ScriptDialect dialect) {
  std::string option = to_lower(name_of(dialect));
  std::erase(option, ' ');
  return option;
}

std::optional<ScriptDialect> script_dialect_named(std::string_view name) {
  for (const ScriptDialect dialect : kScriptDialects) {
    if (equal_ignoring_case(name, name_of(dialect)) || to_lower(name) == option_for(dialect)) return dialect;
  }
  return std::nullopt;
}

}  // namespace satbo::sql
