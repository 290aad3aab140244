#pragma once

#include <memory>

#include "search/sat/dpll.hpp"

namespace CaDiCaL {
class Solver;
}

namespace satbo::search {

/// Conflicts that CaDiCaL may spend on one solution: a minute or so.
constexpr int kMaxConflicts = 2'000'000;

/// CaDiCaL as a sampler, for formulas on which DPLL stalls.
class Cdcl {
 public:
  Cdcl(const Formula& formula, Random& random, int max_conflicts = kMaxConflicts);
  ~Cdcl();

  Ending sample(const Preferences& preferences, Harvest& harvest);

 private:
  int solve(const Preferences& preferences);

  int variables_;
  int max_conflicts_;
  Random& random_;
  std::unique_ptr<CaDiCaL::Solver> solver_;
};

}  // namespace satbo::search
