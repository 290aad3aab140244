#pragma once

#include <set>

#include "rules/rule_set.hpp"

// A missing value passes nearly any rule, so rules that exclude each other seldom exclude everything. Lint
// therefore asks again about complete transactions, which lack no value.
namespace satbo::review {

/// True where the rule doesn't give Not Pass.
rules::Expr passes(const rules::Rule& rule);

/// The same, except that whatever the rule itself allows a missing value (THEN card IS NULL) counts as met:
/// there the missing value is meant, and no sign of a fault.
rules::Expr passes_or_invites_missing(const rules::Rule& rule);

/// The fields that the condition tests with IS NULL or COALESCE.
std::set<std::size_t> tested_for_missing(const rules::Expr& condition);

}  // namespace satbo::review
