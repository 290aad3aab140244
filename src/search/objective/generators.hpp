#pragma once

#include "base/random.hpp"
#include "search/polynomial.hpp"

namespace satbo::search {

/// Of different variables.
Conjunction random_literals(int variables, int count, Random& random);

/// A satisfiable formula shaped like the paper's. Variables form fields; a rule reads "if this value of a
/// field and no other, then that", which makes a long clause. One clause a variable has three random
/// literals.
Formula rule_like_formula(int variables, int clauses, Random& random);

/// Fields that take exactly one value, and chains of thresholds where each implies the next.
Formula one_hot_formula(int variables, Random& random);

/// Coverage that isn't additive: `count` segments, each counted only when its 2 or 3 literals hold together.
/// Their sizes follow a Pareto law with index 1.2.
Polynomial segment_objective(int variables, int count, Random& random);

}  // namespace satbo::search
