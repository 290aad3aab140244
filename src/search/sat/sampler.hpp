#pragma once

#include <optional>

#include "search/sat/cdcl.hpp"
#include "search/sat/dpll.hpp"

namespace satbo::search {

/// Hands out solutions of a formula, none twice: by DPLL, and by CaDiCaL where that stalls.
class Sampler {
 public:
  /// `formula` is normalized. It and `random` outlive the sampler.
  Sampler(const Formula& formula, Random& random, int max_conflicts = kMaxConflicts);

  /// Fewer than `count` only if none is left or the solver gave up: see ending().
  std::vector<Assignment> draw(std::size_t count, const Preferences& preferences,
                               const Strategies& strategies = {});
  Ending ending() const { return ending_; }
  Preferences no_preferences() const { return Preferences(formula_.variables, 0.5); }

  /// A solution that follows the preferences, handed out or not, if DPLL finds one quickly.
  std::optional<Assignment> peek(const Preferences& preferences);
  /// Hands out a solution found by other means. False if it was handed out before.
  bool claim(const Assignment& solution) { return seen_.insert(solution).second; }

  bool used_cdcl() const { return cdcl_.has_value(); }

 private:
  Ending try_dpll(const Preferences& preferences, const Strategies& strategies, Harvest& harvest);

  const Formula& formula_;
  Random& random_;
  int max_conflicts_;
  Dpll dpll_;
  std::optional<Cdcl> cdcl_;
  AssignmentSet seen_;
  Ending ending_ = Ending::kEnough;
  int stalls_in_a_row_ = 0;
};

}  // namespace satbo::search
