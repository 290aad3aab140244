#pragma once

#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::logic {

/// Clauses that every accepted transaction satisfies, over variables that are conditions.
struct Cnf {
  /// Variable v is true of a transaction exactly when meanings[v - 1] is.
  std::vector<rules::Expr> meanings;
  std::vector<std::vector<int>> clauses;
  /// A literal for each of the extra conditions.
  std::vector<int> watched;
  /// Whether every solution is known to be some transaction's.
  bool exact = true;
};

/// Tests of one field against constants are tied together by construction. Other conditions are tied by
/// clauses that the solver finds, in at most `solver_calls` questions.
Cnf encode_cnf(const rules::Schema& schema, const std::vector<rules::Rule>& rules,
               const std::vector<rules::Expr>& extra = {}, int solver_calls = 5000);

}  // namespace satbo::logic
