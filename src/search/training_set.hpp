#pragma once

#include <Eigen/Core>

#include "search/method.hpp"

namespace satbo::search {

/// Answers in the form that surrogates learn from.
struct TrainingSet {
  /// A row of 0s and 1s for each solution.
  Eigen::MatrixXd points;
  /// Standardised, or all 0 if all were equal.
  Eigen::VectorXd values;
};

/// The answers from `from` on. Fitting is cubic in their number, so past `limit` it keeps the best half of
/// `limit` and an even spread of the others.
TrainingSet training_set(const History& history, std::size_t from, std::size_t limit);

/// With mean 0 and variance 1, whatever the magnitude.
Eigen::VectorXd standardised(Eigen::VectorXd values);

Eigen::MatrixXd normal_matrix(Eigen::Index rows, Eigen::Index columns, Random& random);

/// rows · rowsᵀ.
Eigen::MatrixXd gram_matrix(const Eigen::MatrixXd& rows);

}  // namespace satbo::search
