#pragma once

#include <cstddef>
#include <vector>

#include "base/random.hpp"
#include "search/sat/propagator.hpp"

namespace satbo::search {

/// For each variable, how much true is preferred, from 0 to 1: the paper's δ. 0.5 is no preference.
using Preferences = std::vector<double>;

/// The paper's three strategies for diversity, and its two readings of a preference.
struct Strategies {
  bool random_backtracking = true;
  bool flip_decisions = true;
  bool flip_independent = true;
  /// Decide true with probability δ, rather than whenever δ is over 0.5.
  bool draw_polarity = true;
};

/// The solutions that one call of a sampler is to add.
struct Harvest {
  std::size_t wanted;
  AssignmentSet& seen;
  std::vector<Assignment> found;

  bool full() const { return found.size() >= wanted; }
  /// False if the solution was seen before.
  bool add(const Assignment& solution) {
    if (!seen.insert(solution).second) return false;
    found.push_back(solution);
    return true;
  }
};

enum class Ending { kEnough, kNoneLeft, kStalled };

class Dpll {
 public:
  Dpll(const Formula& formula, Random& random);

  Ending sample(const Preferences& preferences, const Strategies& strategies, Harvest& harvest);

 private:
  struct Level {
    int decision;
    bool second_branch;
    /// The state before the decision.
    std::size_t trail_size;
    std::size_t next_variable;
    std::size_t open_clause;
  };

  Ending walk_tree(bool exhaustive, Harvest& harvest);
  void order_variables();
  bool at_leaf(bool exhaustive);
  bool decide();
  bool preferred_value(int index, bool draw);
  Assignment complete_solution();
  void jump_back();
  bool take_other_branch();

  int variables_;
  Random& random_;
  Propagator propagator_;
  std::size_t root_size_;
  const Preferences* preferences_ = nullptr;
  Strategies strategies_;
  std::vector<int> order_;
  std::vector<Level> levels_;
  std::size_t next_variable_ = 0;
  std::size_t open_clause_ = 0;
  /// The present walk passed over solutions, so reaching its end proves nothing.
  bool skipped_ = false;
};

}  // namespace satbo::search
