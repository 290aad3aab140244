#pragma once

#include <algorithm>
#include <vector>

#include "search/formula.hpp"

namespace satbo::search {

/// Literals that must hold together, sorted.
using Conjunction = std::vector<int>;

inline bool all_hold(const Conjunction& literals, const Assignment& assignment) {
  return std::ranges::all_of(literals, [&](int literal) { return holds(literal, assignment); });
}

/// A function of an assignment: a constant, a weight for each true variable, and one for each conjunction.
struct Polynomial {
  struct Term {
    Conjunction literals;
    double weight;
  };

  std::vector<double> linear;
  std::vector<Term> terms;
  double constant = 0;

  void add(const Conjunction& literals, double weight) {
    if (literals.size() != 1) return terms.push_back({literals, weight});
    linear[index_of(literals[0])] += literals[0] > 0 ? weight : -weight;
    if (literals[0] < 0) constant += weight;
  }

  double operator()(const Assignment& assignment) const {
    double value = constant;
    for (std::size_t index = 0; index < linear.size(); ++index) value += linear[index] * assignment[index];
    for (const Term& term : terms) value += all_hold(term.literals, assignment) ? term.weight : 0;
    return value;
  }
};

}  // namespace satbo::search
