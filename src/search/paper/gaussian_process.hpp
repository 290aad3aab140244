#pragma once

#include "search/training_set.hpp"

namespace satbo::search {

/// Points that equal `centre` but for a few coordinates.
struct Candidates {
  struct Change {
    int index;
    double value;
  };
  Eigen::VectorXd centre;
  std::vector<std::vector<Change>> changes;
};

/// A Gaussian process with a Matérn-5/2 kernel and one length scale for each variable.
class GaussianProcess {
 public:
  struct Evidence {
    double log_likelihood;
    Eigen::VectorXd gradient;
  };

  explicit GaussianProcess(int variables);

  /// The marginal likelihood, less its constant. `parameters` are the logarithms of the length scales, the
  /// signal variance and the noise variance.
  static Evidence evidence(const TrainingSet& data, const Eigen::VectorXd& parameters);

  /// Climbs the likelihood from the last fit's parameters.
  void fit(const TrainingSet& data, int steps);
  Eigen::VectorXd length_scales() const;

  /// A column for each draw from the posterior, with its value at each candidate.
  Eigen::MatrixXf draw(const TrainingSet& data, const Candidates& candidates, int draws,
                       Random& random) const;

 private:
  Eigen::VectorXd parameters_;
  Eigen::VectorXd lowest_;
  Eigen::VectorXd highest_;
};

}  // namespace satbo::search
