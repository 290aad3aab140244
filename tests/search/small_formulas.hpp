#pragma once

#include <set>

#include "search/objective/generators.hpp"

namespace satbo::search {

/// Up to 8 variables; some have no solution.
inline Formula small_formula(Random& random) {
  Formula formula{static_cast<int>(random.between(1, 8)), {}};
  for (std::int64_t left = random.between(0, 3 * formula.variables); left > 0; --left) {
    const int length = random.chance(0.1) ? 1 : static_cast<int>(random.between(2, 4));
    formula.clauses.push_back(random_literals(formula.variables, length, random));
  }
  return formula;
}

inline std::multiset<Assignment> all_solutions(const Formula& formula) {
  std::multiset<Assignment> solutions;
  Assignment assignment(formula.variables);
  for (int bits = 0; bits < 1 << formula.variables; ++bits) {
    for (int index = 0; index < formula.variables; ++index) assignment[index] = bits >> index & 1;
    if (satisfies(formula, assignment)) solutions.insert(assignment);
  }
  return solutions;
}

}  // namespace satbo::search
