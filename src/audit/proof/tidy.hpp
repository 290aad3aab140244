#pragma once

#include <optional>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::audit {

/// The same conjunction as a person would write it: all that is said of one field against constants is said
/// once. It is true of the same transactions, but may be false where the original is NULL.
std::vector<rules::Expr> tidy(const std::vector<rules::Expr>& conjunction, const rules::Schema& schema);

/// Whether the conditions can all be true, decided without the solver where each tests one field against
/// constants. Nothing if that doesn't settle it. It only guides the search for a proof, and is never one.
std::optional<bool> can_all_hold(const std::vector<rules::Expr>& conditions, const rules::Schema& schema);

}  // namespace satbo::audit
