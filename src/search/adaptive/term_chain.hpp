#pragma once

#include "search/adaptive/regression.hpp"
#include "search/polynomial.hpp"

namespace satbo::search {

/// A Markov chain over which conjunctions are large terms of the objective, and how large.
class TermChain {
 public:
  /// `regression` has a column for each candidate. Its first member is the constant, which stays. Terms have
  /// a variance above `background_variance`. All arguments outlive the chain.
  TermChain(Regression& regression, const std::vector<Conjunction>& candidates, int variables,
            double background_variance, std::size_t max_terms, Random& random);

  void run(std::size_t steps) {
    for (; steps > 0; --steps) step();
  }

 private:
  /// Proposes a birth or a death. A term that survives may give way to another candidate, or change its size.
  void step();
  std::size_t terms() const { return regression_.members().size() - 1; }
  /// The prior of a term's variance, on a grid, given the other terms.
  ArrayXd variance_prior() const;
  /// Rates each candidate as one more term of this variance, and returns the logarithm of the sum.
  double weigh_candidates(double variance);
  void add_weighed_candidate();

  Regression& regression_;
  const std::vector<Conjunction>& candidates_;
  std::size_t max_terms_;
  Random& random_;
  ArrayXd variance_grid_;
  /// By length: the logarithm of how many conjunctions there are.
  ArrayXd log_counts_;
  Eigen::ArrayXf weights_;
};

}  // namespace satbo::search
