#pragma once

#include "search/adaptive/landscape.hpp"
#include "search/sat/clause_state.hpp"
#include "search/sat/sampler.hpp"

namespace satbo::search {

/// Efforts for one of many guesses, and for the best guess.
constexpr int kQuickSweeps = 4;
constexpr int kThoroughSweeps = 120;

/// Local search among the solutions of a formula.
class Maximiser {
 public:
  /// `formula` is normalized. All arguments outlive the maximiser.
  Maximiser(const Formula& formula, Sampler& sampler, Random& random);

  /// A solution at least as high as `origin`, the solution where `landscape` stands. More sweeps find higher.
  Assignment maximise(Landscape landscape, const Assignment& origin, int sweeps);

  /// The same, but only `movable` variables move, and those that the clauses drag along.
  Assignment maximise_within(Landscape landscape, const Assignment& origin, std::vector<int> movable);

  /// A solution about `flips` random flips from `origin`.
  Assignment mutate(const Assignment& origin, int flips);

 private:
  void start_at(const Assignment& origin);
  void try_greedy_solution(Landscape& landscape);
  void anneal(Landscape& landscape, int sweeps);
  bool sweep(Landscape& landscape, double temperature);
  /// Flips the false `literals` and repairs the clauses. Keeps that if the gain is over `threshold`.
  bool attempt(Landscape& landscape, std::span<const int> literals, double threshold, double temperature);
  int choose_repair(const Landscape& landscape, double temperature, double stake);

  const Formula& formula_;
  Sampler& sampler_;
  Random& random_;
  ClauseState state_;
  std::vector<int> movable_;
  std::vector<std::uint8_t> locked_;
  /// Heights are above the origin.
  double height_ = 0;
};

}  // namespace satbo::search
