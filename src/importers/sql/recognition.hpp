#pragma once

#include <vector>

#include "importers/sql/script_dialect.hpp"
#include "rules/source.hpp"

namespace satbo::sql {

/// The dialects that the script may be in, the likeliest first. A comment `-- dialect: NAME` leaves one.
std::vector<ScriptDialect> possible_dialects(const rules::Source& script);

}  // namespace satbo::sql
