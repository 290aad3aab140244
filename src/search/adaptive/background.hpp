#pragma once

#include <array>

#include "search/dense.hpp"
#include "search/formula.hpp"

namespace satbo::search {

/// The many small effects behind the few large terms: a Gaussian process that sums a weight for each
/// variable, a lean that all variables share, a weight for each pair, and noise.
class Background {
 public:
  /// A function near the incumbent.
  struct Effects {
    /// What setting each variable adds.
    VectorXd slopes;
    /// Each answer's share in the pair weights: see curvature().
    VectorXd pair_shares;
  };

  /// `typical` is the mean of unbiased solutions.
  explicit Background(VectorXd typical);

  void observe(const MatrixXd& points, const Assignment& incumbent);

  /// Of the covariance at the points.
  const Cholesky& factor() const { return factor_; }
  /// The variance that it has for each variable.
  double weight_variance() const;
  /// The share of the variance that is not additive.
  double roughness() const;

  /// Multiplies every variance.
  void widen(double factor);

  /// One step up the likelihood. `residual` is the whitened data less the terms' fit, and the terms take
  /// `explained` · `explained`ᵀ off the whitened precision.
  void refit(const VectorXd& residual, const MatrixXd& explained);

  /// The posterior mean, and a posterior draw, given what the terms leave of the whitened data.
  Effects mean(const VectorXd& residual) const;
  Effects draw(const VectorXd& residual, Random& random) const;

  /// Q, where a move d from the incumbent adds dᵀQd to the slopes' sum. Empty if too large to hold.
  MatrixXd curvature(const VectorXd& pair_shares) const;

 private:
  enum Part { kWeights, kLean, kPairs, kNoise, kParts };

  void factorise();

  VectorXd typical_;
  /// Scales a solution's offset from `typical_` to a length of about 1.
  double unit_;
  MatrixXd offsets_;
  VectorXd incumbent_;
  VectorXd overlaps_;
  std::array<MatrixXd, kParts> kernels_;
  ArrayXd variances_;
  Cholesky factor_;
};

}  // namespace satbo::search
