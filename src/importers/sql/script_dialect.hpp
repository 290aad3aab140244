#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace satbo::sql {

/// The SQL that can be read as rules. What can be written is a Dialect.
enum class ScriptDialect { PostgreSQL, SQLite, MySQL, MariaDB, SqlServer };

inline constexpr std::array kScriptDialects{ScriptDialect::PostgreSQL, ScriptDialect::SQLite,
                                            ScriptDialect::MySQL, ScriptDialect::MariaDB,
                                            ScriptDialect::SqlServer};

/// MariaDB differs from MySQL only in defaults.
constexpr bool is_mysql(ScriptDialect dialect) {
  return dialect == ScriptDialect::MySQL || dialect == ScriptDialect::MariaDB;
}

/// "SQL Server".
std::string_view name_of(ScriptDialect dialect);
/// "sqlserver", as --dialect takes it.
std::string option_for(ScriptDialect dialect);
/// Either of those, in any case.
std::optional<ScriptDialect> script_dialect_named(std::string_view name);

}  // namespace satbo::sql
