#pragma once

#include <vector>

#include "rules/lexer.hpp"

namespace satbo::sql {

/// The tokens of an SQL script, without comments, the shells' own commands or COPY data. The last is End.
std::vector<rules::Token> scan_script(const rules::Source& script);

}  // namespace satbo::sql
