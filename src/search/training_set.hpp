#pragma once

#include "search/dense.hpp"
#include "search/method.hpp"

namespace satbo::search {

/// Answers in the form that surrogates learn from.
struct TrainingSet {
  /// A row of 0s and 1s for each solution.
  Eigen::MatrixXd points;

  Eigen::VectorXd values;
};

/// The answers from `from` on. Fitting is cubic in their number, so past `limit` it keeps the best half of
/// `limit` and an even spread of the others.
TrainingSet training_set(const History& history, std::size_t from, std::size_t limit);

/// With mean 0 and variance 1, whatever the magnitude; all 0 if all were equal.
Eigen::VectorXd standardised(Eigen::VectorXd values);

}  // namespace satbo::search
