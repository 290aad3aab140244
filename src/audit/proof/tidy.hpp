#pragma once

#include <vector>

#include "rules/expression.hpp"

namespace satbo::audit {

/// The same conjunction as a person would write it: all that is said of one field against constants is said
/// once. It is true of the same transactions, but may be false where the original is NULL.
std::vector<rules::Expr> tidy(const std::vector<rules::Expr>& conjunction, const rules::Schema& schema);

}  // namespace satbo::audit
