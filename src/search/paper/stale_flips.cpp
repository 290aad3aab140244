#include "search/paper/stale_flips.hpp"

#include <algorithm>

namespace satbo::search {

std::vector<Assignment> StaleFlips::operator()(std::size_t count, const Preferences& preferences) {
  last_seen_.resize(preferences.size());
  const bool leans = std::ranges::any_of(preferences, [](double preference) { return preference != 0.5; });
  const std::size_t probes = leans ? count / 3 : 0;
  std::vector<Assignment> solutions;
  draw(count - probes, preferences, solutions);
  for (std::size_t probe = 0; probe < probes; ++probe) draw(1, with_stalest_reversed(preferences), solutions);
  return solutions;
}

Preferences StaleFlips::with_stalest_reversed(const Preferences& preferences) {
  // The paper's rate for a firm preference, 1%, saved up over three solutions.
  constexpr double kShareReversed = 0.03;
  // The sampler decides the clearest preferences first, and those must be the reversed ones.
  constexpr double kDoubt = 1e-6;
  const auto other_value = [&](std::size_t index) { return preferences[index] > 0.5 ? 0 : 1; };
  Preferences reversed;
  std::vector<std::size_t> stalest;
  for (const double preference : preferences) {
    stalest.push_back(reversed.size());
    reversed.push_back(std::clamp(preference, kDoubt, 1 - kDoubt));
  }
  std::ranges::stable_sort(stalest, {},
                           [&](std::size_t index) { return last_seen_[index][other_value(index)]; });
  stalest.resize(1 + static_cast<std::size_t>(kShareReversed * static_cast<double>(stalest.size() - 1)));
  for (const std::size_t index : stalest) {
    reversed[index] = other_value(index);
    last_seen_[index][other_value(index)] = clock_;
  }
  return reversed;
}

void StaleFlips::draw(std::size_t count, const Preferences& preferences, std::vector<Assignment>& solutions) {
  for (Assignment& solution : sampler_.draw(count, preferences, strategies_)) {
    ++clock_;
    for (std::size_t index = 0; index < solution.size(); ++index) last_seen_[index][solution[index]] = clock_;
    solutions.push_back(std::move(solution));
  }
}

}  // namespace satbo::search
