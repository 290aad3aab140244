// The four variances are fitted to the answers, which is how the optimiser learns whether it faces a sum,
// dense interactions or noise. A draw follows Matheron's rule: a draw from the prior, corrected through the
// data. It keeps the pair weights' uncertainty only as a slope at the incumbent, which spares a matrix for
// every draw.
#include "search/adaptive/background.hpp"

namespace satbo::search {
namespace {

constexpr Index kMaxCurvedVariables = 1500;
/// These floors keep the covariance well enough conditioned for doubles.
constexpr double kSmallestVariance = 1e-10;
constexpr double kSmallestShare = 1e-6;

/// Until the answers say otherwise the objective is a sum: the logarithm of each part's variance, over that
/// of the weights, is normal with these means.
constexpr std::array<double, 4> kPriorLogRatios{0, -5, -3, -5};
constexpr double kPriorPrecision = 0.1;

}  // namespace

Background::Background(VectorXd typical)
    : typical_(std::move(typical)),
      unit_(1 / std::sqrt(0.25 + (typical_.array() * (1 - typical_.array())).sum())),
      variances_(kParts) {
  for (int part = 0; part < kParts; ++part) variances_[part] = 0.5 * std::exp(kPriorLogRatios[part]);
}

void Background::observe(const MatrixXd& points, const Assignment& incumbent) {
  offsets_ = (points.rowwise() - typical_.transpose()) * unit_;
  incumbent_ = -typical_ * unit_;
  for (Index index = 0; index < incumbent_.size(); ++index) incumbent_[index] += incumbent[index] * unit_;
  overlaps_ = product(offsets_, incumbent_);
  kernels_[kWeights] = gram_matrix(offsets_);
  kernels_[kLean] = gram_matrix(offsets_.rowwise().sum());
  kernels_[kPairs] = kernels_[kWeights].cwiseAbs2();
  kernels_[kNoise] = MatrixXd::Identity(points.rows(), points.rows());
  factorise();
}

void Background::factorise() {
  MatrixXd covariance = variances_[0] * kernels_[0];
  for (int part = 1; part < kParts; ++part) covariance += variances_[part] * kernels_[part];
  factor_ = Cholesky(covariance);
}

void Background::widen(double factor) {
  variances_ *= std::min(factor, 1 / variances_.sum());
  factorise();
}

double Background::weight_variance() const {
  return variances_.sum() * unit_ * unit_;
}

double Background::roughness() const {
  return (variances_[kPairs] + variances_[kNoise]) / variances_.sum();
}

// Newton's method on the logarithms, with the average information matrix of restricted maximum likelihood.
void Background::refit(const VectorXd& residual, const MatrixXd& explained) {
  const VectorXd duals = factor_.backward(residual);
  const MatrixXd precision = factor_.inverse() - gram_matrix(factor_.backward(explained));
  MatrixXd fits(duals.size(), kParts);
  VectorXd gradient(kParts);
  for (int part = 0; part < kParts; ++part) {
    fits.col(part) = variances_[part] * product(kernels_[part], duals);
    gradient[part] =
        (fits.col(part).dot(duals) - variances_[part] * precision.cwiseProduct(kernels_[part]).sum()) / 2;
  }
  MatrixXd information = inner_product(fits, product(precision, fits)) / 2;
  for (int part = 1; part < kParts; ++part) {
    VectorXd contrast = VectorXd::Unit(kParts, part);
    contrast[kWeights] = -1;
    gradient += kPriorPrecision *
                (kPriorLogRatios[part] - std::log(variances_[part] / variances_[kWeights])) * contrast;
    information += kPriorPrecision * gram_matrix(contrast);
  }
  information.diagonal().array() += 0.1 + gradient.array().abs() / 2;  // Shortens long steps.
  const ArrayXd step = Cholesky(information).solve(gradient).col(0);
  if (!step.allFinite()) return;
  variances_ = (variances_ * step.max(-2).min(2).exp()).min(10);
  variances_[kWeights] = std::max(variances_[kWeights], kSmallestVariance);
  variances_ = variances_.max(variances_.sum() * kSmallestShare);
  factorise();
}

Background::Effects Background::mean(const VectorXd& residual) const {
  const VectorXd duals = factor_.backward(residual);
  Effects effects{.pair_shares = variances_[kPairs] * duals};
  const VectorXd shares = variances_[kWeights] * duals + 2 * effects.pair_shares.cwiseProduct(overlaps_);
  effects.slopes = inner_product(offsets_, shares);
  effects.slopes.array() += variances_[kLean] * inner_product(offsets_, duals).sum();
  effects.slopes *= unit_;
  return effects;
}

Background::Effects Background::draw(const VectorXd& residual, Random& random) const {
  // A few products of two random sums have the same covariance as a weight for every pair.
  constexpr int kProducts = 3;
  const ArrayXd deviations = variances_.sqrt();
  const MatrixXd weights = normal_matrix(offsets_.cols(), 1 + 2 * kProducts, random);
  const MatrixXd sums = product(offsets_, weights);
  const double lean = deviations[kLean] * random.normal();
  VectorXd slopes = deviations[kWeights] * weights.col(0).array() + lean;
  VectorXd simulated =
      product(offsets_, slopes) + deviations[kNoise] * normal_matrix(offsets_.rows(), 1, random);
  const double size = deviations[kPairs] / std::sqrt(kProducts);
  for (int left = 1; left <= kProducts; ++left) {
    const int right = left + kProducts;
    simulated += size * sums.col(left).cwiseProduct(sums.col(right));
    slopes += size * (weights.col(left) * weights.col(right).dot(incumbent_) +
                      weights.col(right) * weights.col(left).dot(incumbent_));
  }
  Effects effects = mean(residual - factor_.forward(simulated));
  effects.slopes += unit_ * slopes;
  return effects;
}

MatrixXd Background::curvature(const VectorXd& pair_shares) const {
  if (offsets_.cols() > kMaxCurvedVariables || variances_[kPairs] < 1e-3 * variances_.sum()) return {};
  return inner_product(offsets_, (pair_shares * unit_ * unit_).asDiagonal() * offsets_);
}

}  // namespace satbo::search
