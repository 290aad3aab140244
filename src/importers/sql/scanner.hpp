#pragma once

#include <vector>

#include "importers/sql/script_dialect.hpp"
#include "rules/lexer.hpp"

namespace satbo::sql {

/// The symbol for SQL Server's GO, and for what MySQL's DELIMITER has set.
constexpr std::string_view kEndOfBatch = "end of batch";
/// The symbol for a shell's command to run another file.
constexpr std::string_view kInclusion = "another file";

/// The tokens of an SQL script, without comments, the shells' own commands, the rows of a dump, or the part
/// of a migration that undoes it. The last is End.
std::vector<rules::Token> scan_script(const rules::Source& script, ScriptDialect dialect);

}  // namespace satbo::sql
