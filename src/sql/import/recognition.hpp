#pragma once

#include <vector>

#include "rules/source.hpp"
#include "sql/import/script_dialect.hpp"

namespace satbo::sql {

/// The dialects that the script may be in, the likeliest first. A comment `-- dialect: NAME` leaves one.
std::vector<ScriptDialect> possible_dialects(const rules::Source& script);

}  // namespace satbo::sql
