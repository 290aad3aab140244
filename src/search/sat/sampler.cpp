#include "search/sat/sampler.hpp"

namespace satbo::search {

Sampler::Sampler(const Formula& formula, Random& random, int max_conflicts)
    : formula_(formula), random_(random), max_conflicts_(max_conflicts), dpll_(formula, random) {}

Ending Sampler::try_dpll(const Preferences& preferences, const Strategies& strategies, Harvest& harvest) {
  constexpr int kStallsBeforeRetiring = 8;
  if (stalls_in_a_row_ >= kStallsBeforeRetiring) return Ending::kStalled;
  const Ending ending = dpll_.sample(preferences, strategies, harvest);
  stalls_in_a_row_ = ending == Ending::kStalled ? stalls_in_a_row_ + 1 : 0;
  return ending;
}

std::vector<Assignment> Sampler::draw(std::size_t count, const Preferences& preferences,
                                      const Strategies& strategies) {
  if (ending_ != Ending::kEnough) return {};
  Harvest harvest{count, seen_};
  ending_ = try_dpll(preferences, strategies, harvest);
  if (ending_ == Ending::kStalled) {
    if (!cdcl_) cdcl_.emplace(formula_, random_, max_conflicts_);
    ending_ = cdcl_->sample(preferences, harvest);
  }
  return std::move(harvest.found);
}

std::optional<Assignment> Sampler::peek(const Preferences& preferences) {
  AssignmentSet none;
  Harvest harvest{1, none};
  try_dpll(preferences, {.flip_decisions = false, .flip_independent = false, .draw_polarity = false},
           harvest);
  return harvest.full() ? std::optional(std::move(harvest.found[0])) : std::nullopt;
}

}  // namespace satbo::search
