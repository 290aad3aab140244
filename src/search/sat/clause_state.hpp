#pragma once

#include <cstdint>
#include <vector>

#include "search/formula.hpp"

namespace satbo::search {

/// A full assignment for local search, with the clauses that it violates and that each flip would.
class ClauseState {
 public:
  /// `formula` is normalized, and outlives the state.
  explicit ClauseState(const Formula& formula);

  void flip(int index);
  void move_to(const Assignment& target);

  const Assignment& assignment() const { return assignment_; }
  const std::vector<int>& violated() const { return violated_; }
  /// How many clauses only this variable satisfies.
  int breaks(int index) const { return breaks_[index]; }
  /// Clauses touched so far: a clock that every machine reads alike.
  std::int64_t work() const { return work_; }

 private:
  struct Support {
    int count = 0;
    /// The true literals' variables, XORed: the variable itself when there is only one.
    int variables = 0;
  };

  void gain_support(int clause, int index);
  void lose_support(int clause, int index);

  Assignment assignment_;
  std::vector<std::vector<int>> occurrences_;
  std::vector<Support> support_;
  std::vector<int> breaks_;
  std::vector<int> violated_;
  std::vector<int> place_in_violated_;
  std::int64_t work_ = 0;
};

}  // namespace satbo::search
