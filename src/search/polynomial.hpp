#pragma once

#include <algorithm>
#include <map>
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
  std::vector<double> linear;
  std::map<Conjunction, double> terms;
  double constant = 0;

  void add(const Conjunction& literals, double weight);
  void add(const Polynomial& other, double factor);
  double operator()(const Assignment& assignment) const;
};

}  // namespace satbo::search
