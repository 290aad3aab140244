#pragma once

#include <vector>

#include "search/dense.hpp"

namespace satbo::search {

/// Bayesian linear regression, with noise of variance 1, on a subset of some columns that changes one column
/// at a time. For every column outside the subset it knows what adding it would do to the likelihood.
class Regression {
 public:
  struct Member {
    Index column;
    /// The prior variance of its weight.
    double variance;
  };

  Regression(MatrixXd columns, VectorXd data, std::vector<Member> members, Index capacity);

  const std::vector<Member>& members() const { return members_; }
  void add(const Member& member);
  /// The last member takes the place of the one removed.
  void remove(std::size_t place);

  /// For a column c outside the subset, and the data's covariance C: cᵀC⁻¹c and cᵀC⁻¹data.
  const ArrayXd& novelties() const { return novelties_; }
  const ArrayXd& correlations() const { return correlations_; }
  const ArrayXd& squared_lengths() const { return squared_lengths_; }

  /// The members' weights: the posterior mean, and a draw.
  VectorXd mean() const { return mean_.head(size()); }
  VectorXd draw(Random& random) const;
  VectorXd residual(const VectorXd& weights) const;

  /// E, where C⁻¹ = I - E · Eᵀ.
  MatrixXd explained() const;

 private:
  Index size() const { return std::ssize(members_); }
  const VectorXd& overlaps_of(Index column);
  Cholesky precision() const;
  void move_along(const VectorXd& shift, double variance, double weight);

  MatrixXd columns_;
  VectorXd data_;
  std::vector<Member> members_;
  /// Inner products with every column: of each column that has been a member, and of the present members.
  std::vector<VectorXd> known_overlaps_;
  MatrixXd overlaps_;
  MatrixXd covariance_;
  VectorXd mean_;
  ArrayXd squared_lengths_;
  ArrayXd novelties_;
  ArrayXd correlations_;
};

}  // namespace satbo::search
