#pragma once

#include <Eigen/Core>

#include "base/random.hpp"

// Eigen's matrix products and factorisations are slow to compile, so dense.cpp alone instantiates them.
namespace satbo::search {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using MatrixView = Eigen::Ref<const MatrixXd>;

/// left · right, and leftᵀ · right.
MatrixXd product(const MatrixView& left, const MatrixView& right);
MatrixXd inner_product(const MatrixView& left, const MatrixView& right);

/// rows · rowsᵀ.
MatrixXd gram_matrix(const MatrixXd& rows);

MatrixXd normal_matrix(Index rows, Index columns, Random& random);

/// The lower triangle L of a positive definite matrix L · Lᵀ.
class Cholesky {
 public:
  Cholesky() = default;
  /// A matrix that rounding has left indefinite gets a little more on its diagonal.
  explicit Cholesky(const MatrixXd& matrix);

  /// L⁻¹ · columns, and L⁻ᵀ · columns.
  MatrixXd forward(MatrixXd columns) const;
  MatrixXd backward(MatrixXd columns) const;
  MatrixXd solve(MatrixXd columns) const { return backward(forward(std::move(columns))); }
  MatrixXd inverse() const;
  double log_determinant() const;

 private:
  /// The upper triangle is unused.
  MatrixXd lower_;
};

}  // namespace satbo::search
