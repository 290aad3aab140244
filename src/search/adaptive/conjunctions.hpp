#pragma once

#include <array>
#include <vector>

#include "search/dense.hpp"
#include "search/polynomial.hpp"

namespace satbo::search {

/// The adaptive method learns from at most this many answers.
constexpr std::size_t kMaxModelledAnswers = 640;
constexpr std::size_t kLongestConjunction = 8;

/// Which answers each conjunction holds in, and which conjunctions might explain a residual.
class ConjunctionFinder {
 public:
  explicit ConjunctionFinder(const MatrixXd& points);

  /// A column of 0s and 1s for each conjunction.
  MatrixXd columns(const std::vector<Conjunction>& conjunctions) const;

  /// `terms` first, then every variable, the terms' neighbours, and what correlates with `residual`.
  std::vector<Conjunction> candidates(const std::vector<Conjunction>& terms, const VectorXd& residual,
                                      Random& random);

 private:
  using Rows = std::array<std::uint64_t, kMaxModelledAnswers / 64>;
  struct Scored {
    double score;
    Conjunction literals;
  };

  Rows rows_of(const Conjunction& literals) const;
  void tabulate(const VectorXd& residual);
  double residual_sum(const Rows& rows) const;
  int count(const Rows& rows) const;
  /// Adds the `wanted` best ways to make `parent` one literal longer.
  void extend(const Conjunction& parent, std::size_t wanted, std::vector<Scored>& found) const;
  /// The same for several parents, best first.
  std::vector<Scored> children(const std::vector<Conjunction>& parents, std::size_t each) const;

  Index answers_;
  std::size_t words_;
  Rows all_{};
  std::vector<Rows> true_rows_;
  /// For each 8 answers, the sum of the residual over each of their 256 subsets.
  std::vector<std::array<float, 256>> subset_sums_;
};

}  // namespace satbo::search
