#include "search/sat/clause_state.hpp"

#include <numeric>

namespace satbo::search {

ClauseState::ClauseState(const Formula& formula)
    : assignment_(formula.variables, 0),
      occurrences_(2 * assignment_.size()),
      support_(formula.clauses.size()),
      breaks_(assignment_.size(), 0),
      violated_(formula.clauses.size()) {
  std::iota(violated_.begin(), violated_.end(), 0);
  place_in_violated_ = violated_;
  for (int clause = 0; clause < std::ssize(formula.clauses); ++clause) {
    for (const int literal : formula.clauses[clause]) {
      occurrences_[slot_of(literal)].push_back(clause);
      if (literal < 0) gain_support(clause, index_of(literal));
    }
  }
}

inline void ClauseState::gain_support(int clause, int index) {
  Support& support = support_[clause];
  if (support.count == 1) --breaks_[support.variables];
  if (support.count == 0) {
    ++breaks_[index];
    const int moved = violated_.back();
    violated_[place_in_violated_[clause]] = moved;
    place_in_violated_[moved] = place_in_violated_[clause];
    violated_.pop_back();
  }
  ++support.count;
  support.variables ^= index;
}

inline void ClauseState::lose_support(int clause, int index) {
  Support& support = support_[clause];
  --support.count;
  support.variables ^= index;
  if (support.count == 1) ++breaks_[support.variables];
  if (support.count == 0) {
    --breaks_[index];
    place_in_violated_[clause] = static_cast<int>(violated_.size());
    violated_.push_back(clause);
  }
}

void ClauseState::flip(int index) {
  assignment_[index] ^= 1;
  const int now_true = literal_of(index, assignment_[index] != 0);
  const std::vector<int>& gaining = occurrences_[slot_of(now_true)];
  const std::vector<int>& losing = occurrences_[slot_of(-now_true)];
  for (const int clause : gaining) gain_support(clause, index);
  for (const int clause : losing) lose_support(clause, index);
  work_ += 1 + std::ssize(gaining) + std::ssize(losing);
}

void ClauseState::move_to(const Assignment& target) {
  for (int index = 0; index < std::ssize(target); ++index) {
    if (target[index] != assignment_[index]) flip(index);
  }
}

}  // namespace satbo::search
