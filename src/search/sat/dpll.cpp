// The adaptive DPLL sampler (the paper's Algorithms 2 to 4). It decides the variables with the clearest
// preference first, and goes on after each solution. Random jumps and independent variables give diversity
// but pass over parts of the tree, so when such walks stop paying, one exhaustive walk finds what is left or
// proves that nothing is. It learns no clauses: that keeps it quick on rules, and it stalls on hard formulas.
#include "search/sat/dpll.hpp"

#include <algorithm>
#include <numeric>

namespace satbo::search {
namespace {

constexpr int kFruitlessWalks = 4;
constexpr int kConflictsBeforeRestart = 60;
constexpr int kConflictsBeforeStall = 1000;
constexpr int kRepeatsBeforeRestart = 20;
/// A decision that a jump has reversed stays so for the rest of the walk, against its preference.
constexpr int kSolutionsBeforeRestart = 10;
constexpr double kMaxFlipPercent = 10;

double clarity(double preference) {
  return std::abs(preference - 0.5);
}

}  // namespace

Dpll::Dpll(const Formula& formula, Random& random)
    : variables_(formula.variables),
      random_(random),
      propagator_(formula),
      root_size_(propagator_.trail_size()),
      order_(formula.variables) {
  std::iota(order_.begin(), order_.end(), 0);
}

Ending Dpll::sample(const Preferences& preferences, const Strategies& strategies, Harvest& harvest) {
  if (propagator_.contradictory()) return Ending::kNoneLeft;
  preferences_ = &preferences;
  strategies_ = strategies;
  for (int fruitless = 0; fruitless < kFruitlessWalks;) {
    const std::size_t before = harvest.found.size();
    const Ending ending = walk_tree(false, harvest);
    if (ending != Ending::kStalled) return ending;
    fruitless = harvest.found.size() == before ? fruitless + 1 : 0;
  }
  return walk_tree(true, harvest);
}

Ending Dpll::walk_tree(bool exhaustive, Harvest& harvest) {
  propagator_.undo_to(root_size_);
  levels_.clear();
  open_clause_ = 0;
  skipped_ = false;
  order_variables();
  int conflicts = 0;
  int repeats = 0;
  const std::size_t restart_at = harvest.found.size() + kSolutionsBeforeRestart;
  for (bool consistent = true; !harvest.full();) {
    if (consistent && !at_leaf(exhaustive)) {
      consistent = decide();
      continue;
    }
    if (consistent) {
      conflicts = 0;
      repeats = harvest.add(complete_solution()) ? 0 : repeats + 1;
      if (harvest.full()) break;
      if (!exhaustive && (repeats > kRepeatsBeforeRestart || harvest.found.size() == restart_at))
        return Ending::kStalled;
      if (!exhaustive && strategies_.random_backtracking) jump_back();
    } else if (++conflicts > (exhaustive ? kConflictsBeforeStall : kConflictsBeforeRestart)) {
      return Ending::kStalled;
    }
    while (!levels_.empty() && levels_.back().second_branch) levels_.pop_back();
    if (levels_.empty()) return skipped_ ? Ending::kStalled : Ending::kNoneLeft;
    consistent = take_other_branch();
  }
  return Ending::kEnough;
}

void Dpll::order_variables() {
  random_.shuffle(order_);
  std::ranges::stable_sort(order_, std::greater{},
                           [&](int index) { return clarity((*preferences_)[index]); });
  next_variable_ = 0;
}

bool Dpll::at_leaf(bool exhaustive) {
  if (exhaustive) return propagator_.trail_size() == order_.size();
  open_clause_ = propagator_.first_open_clause(open_clause_);
  return open_clause_ == propagator_.clause_count();
}

bool Dpll::decide() {
  while (propagator_.assigned(order_[next_variable_])) ++next_variable_;
  const int index = order_[next_variable_];
  bool value = preferred_value(index, strategies_.draw_polarity);
  if (strategies_.flip_decisions) {
    const double percent = 0.5 / std::max(clarity((*preferences_)[index]), 0.5 / kMaxFlipPercent);
    value ^= random_.chance(percent / 100);
  }
  levels_.push_back(
      {literal_of(index, value), false, propagator_.trail_size(), next_variable_, open_clause_});
  return propagator_.assume(levels_.back().decision);
}

bool Dpll::preferred_value(int index, bool draw) {
  const double preference = (*preferences_)[index];
  return draw || preference == 0.5 ? random_.chance(preference) : preference > 0.5;
}

Assignment Dpll::complete_solution() {
  Assignment solution(variables_);
  for (int index = 0; index < variables_; ++index) {
    const bool independent = !propagator_.assigned(index);
    skipped_ |= independent;
    const bool value =
        independent ? preferred_value(index, strategies_.flip_independent) : propagator_.is_true(index + 1);
    solution[index] = value ? 1 : 0;
  }
  return solution;
}

void Dpll::jump_back() {
  if (levels_.empty()) return;
  levels_.resize(1 + random_.below(levels_.size()));
  skipped_ = true;
}

bool Dpll::take_other_branch() {
  Level& level = levels_.back();
  propagator_.undo_to(level.trail_size);
  next_variable_ = level.next_variable;
  open_clause_ = level.open_clause;
  level.second_branch = true;
  return propagator_.assume(-level.decision);
}

}  // namespace satbo::search
