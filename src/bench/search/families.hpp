#pragma once

#include "bench/search/trial.hpp"

namespace satbo::bench {

/// A kind of generated objective.
struct Family {
  const char* name;
  Merit (*make)(int variables, Random&);
  /// What the optimiser is told of a merit, given in standard deviations above a random solution's.
  double (*answer)(double merit, Random&);
};

std::vector<Family> objective_families();

}  // namespace satbo::bench
