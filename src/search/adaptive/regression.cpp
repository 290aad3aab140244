// Adding or removing a column is a rank-one update, as in Tipping and Faul's fast sparse Bayesian learning.
// Rounding errors build up over many updates, so an object serves one short run of them.
#include "search/adaptive/regression.hpp"

namespace satbo::search {

Regression::Regression(MatrixXd columns, VectorXd data, std::vector<Member> members, Index capacity)
    : columns_(std::move(columns)),
      data_(std::move(data)),
      members_(std::move(members)),
      known_overlaps_(columns_.cols()),
      overlaps_(columns_.cols(), capacity),
      covariance_(capacity, capacity),
      mean_(capacity),
      squared_lengths_(columns_.colwise().squaredNorm().transpose()) {
  const VectorXd fits = inner_product(columns_, data_);
  MatrixXd chosen(columns_.rows(), size());
  for (Index place = 0; place < size(); ++place) chosen.col(place) = columns_.col(members_[place].column);
  overlaps_.leftCols(size()) = inner_product(columns_, chosen);
  for (Index place = 0; place < size(); ++place)
    known_overlaps_[members_[place].column] = overlaps_.col(place);
  const Cholesky factor = precision();
  covariance_.topLeftCorner(size(), size()) = factor.inverse();
  mean_.head(size()) = factor.solve(inner_product(chosen, data_));
  novelties_ =
      squared_lengths_ -
      factor.forward(overlaps_.leftCols(size()).transpose()).colwise().squaredNorm().transpose().array();
  correlations_ = fits - product(overlaps_.leftCols(size()), mean());
}

const VectorXd& Regression::overlaps_of(Index column) {
  VectorXd& known = known_overlaps_[column];
  if (known.size() == 0) known = inner_product(columns_, columns_.col(column));
  return known;
}

Cholesky Regression::precision() const {
  MatrixXd matrix(size(), size());
  for (Index place = 0; place < size(); ++place) {
    matrix.row(place) = overlaps_.row(members_[place].column).head(size());
    matrix(place, place) += 1 / members_[place].variance;
  }
  return Cholesky(matrix);
}

void Regression::add(const Member& member) {
  const Index last = size();
  const double variance = 1 / (1 / member.variance + novelties_[member.column]);
  const double weight = variance * correlations_[member.column];
  overlaps_.col(last) = overlaps_of(member.column);
  // How the weights, its own included, move with each unit of the new one.
  VectorXd shift = VectorXd::Ones(last + 1);
  shift.head(last) =
      -product(covariance_.topLeftCorner(last, last), overlaps_.row(member.column).head(last).transpose());
  members_.push_back(member);
  covariance_.col(last).setZero();
  covariance_.row(last).setZero();
  mean_[last] = 0;
  move_along(shift, variance, weight);
}

void Regression::remove(std::size_t place) {
  const auto gone = static_cast<Index>(place);
  const double variance = covariance_(gone, gone);
  move_along(covariance_.col(gone).head(size()) / variance, -variance, -mean_[gone]);
  const Index last = size() - 1;
  overlaps_.col(gone) = overlaps_.col(last);
  covariance_.col(gone).head(size()) = covariance_.col(last).head(size());
  covariance_.row(gone).head(size()) = covariance_.row(last).head(size());
  mean_[gone] = mean_[last];
  members_[place] = members_.back();
  members_.pop_back();
}

void Regression::move_along(const VectorXd& shift, double variance, double weight) {
  for (Index place = 0; place < size(); ++place)
    covariance_.col(place).head(size()) += variance * shift[place] * shift;
  mean_.head(size()) += weight * shift;
  const MatrixXd reach = product(overlaps_.leftCols(size()), shift);
  novelties_ -= variance * reach.col(0).array().square();
  correlations_ -= weight * reach.col(0).array();
}

VectorXd Regression::draw(Random& random) const {
  return mean() + precision().backward(normal_matrix(size(), 1, random));
}

VectorXd Regression::residual(const VectorXd& weights) const {
  VectorXd rest = data_;
  for (Index place = 0; place < size(); ++place)
    rest -= weights[place] * columns_.col(members_[place].column);
  return rest;
}

MatrixXd Regression::explained() const {
  MatrixXd chosen(size(), columns_.rows());
  for (Index place = 0; place < size(); ++place) chosen.row(place) = columns_.col(members_[place].column);
  return precision().forward(std::move(chosen)).transpose();
}

}  // namespace satbo::search
