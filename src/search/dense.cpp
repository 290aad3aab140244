#include "search/dense.hpp"

#include <Eigen/Cholesky>

namespace satbo::search {

MatrixXd product(const MatrixView& left, const MatrixView& right) {
  return left * right;
}

MatrixXd inner_product(const MatrixView& left, const MatrixView& right) {
  return left.transpose() * right;
}

MatrixXd gram_matrix(const MatrixXd& rows) {
  MatrixXd lower = MatrixXd::Zero(rows.rows(), rows.rows());
  lower.selfadjointView<Eigen::Lower>().rankUpdate(rows);
  return lower.selfadjointView<Eigen::Lower>();
}

MatrixXd normal_matrix(Index rows, Index columns, Random& random) {
  MatrixXd matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = random.normal();
  return matrix;
}

Cholesky::Cholesky(const MatrixXd& matrix) {
  for (const double jitter : {0.0, 1e-12, 1e-9, 1e-6, 1e-3, 1.0}) {
    lower_ = matrix;
    lower_.diagonal() *= 1 + jitter;
    if (Eigen::LLT<Eigen::Ref<MatrixXd>>(lower_).info() == Eigen::Success) return;
  }
}

MatrixXd Cholesky::forward(MatrixXd columns) const {
  const auto triangle = lower_.triangularView<Eigen::Lower>();
  columns.cols() == 1 ? triangle.solveInPlace(columns.col(0)) : triangle.solveInPlace(columns);
  return columns;
}

MatrixXd Cholesky::backward(MatrixXd columns) const {
  const auto triangle = lower_.transpose().triangularView<Eigen::Upper>();
  columns.cols() == 1 ? triangle.solveInPlace(columns.col(0)) : triangle.solveInPlace(columns);
  return columns;
}

// The inverse of the factor is triangular too, so each block of columns needs only the corner below it.
MatrixXd Cholesky::inverse() const {
  constexpr Index kBlock = 48;
  const Index size = lower_.rows();
  MatrixXd inverse = MatrixXd::Identity(size, size);
  for (Index at = 0; at < size; at += kBlock) {
    const auto corner = lower_.bottomRightCorner(size - at, size - at);
    auto block = inverse.block(at, at, size - at, std::min(kBlock, size - at));
    corner.triangularView<Eigen::Lower>().solveInPlace(block);
    corner.transpose().triangularView<Eigen::Upper>().solveInPlace(block);
  }
  return inverse.selfadjointView<Eigen::Lower>();
}

double Cholesky::log_determinant() const {
  return 2 * lower_.diagonal().array().log().sum();
}

}  // namespace satbo::search
