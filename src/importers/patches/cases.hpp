#pragma once

#include <optional>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::importers {

/// Simple tests that are all true.
using Case = std::vector<rules::Expr>;

/// The bound condition is true just where one of these cases is, so each can be a rule or a row of its own.
/// Nothing if there would be too many to paste.
std::optional<std::vector<Case>> cases_of(const rules::Expr& condition);

}  // namespace satbo::importers
