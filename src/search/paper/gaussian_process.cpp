// Thompson sampling usually factorises the posterior covariance of all candidates, which is cubic in their
// number. Here a draw is a function instead: a prior draw made of random Fourier features, plus an exact
// correction through the data (Matheron's rule). The cost is linear in the candidates; the price is that the
// prior's covariance is right only on average.
#include "search/paper/gaussian_process.hpp"

namespace satbo::search {
namespace {

using Eigen::ArrayXXd;

using Eigen::MatrixXf;

using Eigen::VectorXf;

constexpr Index kFourierFeatures = 128;

/// The Matérn-5/2 covariance of some points, with the parts that its gradient needs.
struct Covariance {
  Covariance(const MatrixXd& points, const VectorXd& parameters)
      : inverse_scales((-parameters.head(points.cols())).array().exp()),
        signal(std::exp(parameters[points.cols()])),
        noise(std::exp(parameters[points.cols() + 1])),
        scaled(points * inverse_scales.asDiagonal()) {
    const MatrixXd gram = gram_matrix(scaled);
    const VectorXd norms = gram.diagonal();
    distance = (5 * (((-2 * gram).colwise() + norms).rowwise() + norms.transpose()).array().max(0)).sqrt();
    decay = signal * (-distance).exp();
    kernel = (1 + distance + distance.square() / 3) * decay;
    factor = Cholesky(kernel + noise * MatrixXd::Identity(points.rows(), points.rows()));
  }

  VectorXd inverse_scales;
  double signal;
  double noise;
  MatrixXd scaled;
  /// √5 times the scaled distance.
  ArrayXXd distance;
  ArrayXXd decay;
  MatrixXd kernel;
  Cholesky factor;
};

/// The kernel's spectrum is Student's t with five degrees of freedom.
MatrixXd matern_frequencies(const VectorXd& inverse_scales, Random& random) {
  MatrixXd frequencies = normal_matrix(kFourierFeatures, inverse_scales.size(), random);
  for (Index row = 0; row < kFourierFeatures; ++row) {
    frequencies.row(row) *= std::sqrt(5 / normal_matrix(5, 1, random).squaredNorm());
  }
  return frequencies * inverse_scales.asDiagonal();
}

}  // namespace

GaussianProcess::GaussianProcess(int variables)
    : parameters_(variables + 2), lowest_(variables + 2), highest_(variables + 2) {
  // Solutions are corners of the cube, about √n apart, so the length scales are measured against that.
  const VectorXd diagonal = VectorXd::Constant(variables, std::log(std::max(variables, 1)) / 2);
  parameters_ << diagonal, 0, std::log(0.005);
  lowest_ << diagonal.array() - std::log(4), std::log(0.05), std::log(0.0005);
  highest_ << diagonal.array() + std::log(4), std::log(20), std::log(0.2);
}

GaussianProcess::Evidence GaussianProcess::evidence(const TrainingSet& data, const VectorXd& parameters) {
  const Covariance covariance(data.points, parameters);
  const VectorXd weights = covariance.factor.solve(data.values);
  const double log_root_determinant = covariance.factor.log_determinant() / 2;
  // The likelihood's derivative by each entry of the covariance.
  const MatrixXd slope = (gram_matrix(weights) - covariance.factor.inverse()) / 2;
  const MatrixXd pull = slope.array() * (1 + covariance.distance) * covariance.decay * (5.0 / 3);
  const MatrixXd& scaled = covariance.scaled;
  const MatrixXd spread = pull.rowwise().sum().asDiagonal() * scaled - product(pull, scaled);
  VectorXd gradient(parameters.size());
  gradient << 2 * scaled.cwiseProduct(spread).colwise().sum().transpose(),
      slope.cwiseProduct(covariance.kernel).sum(), covariance.noise * slope.trace();
  return {-data.values.dot(weights) / 2 - log_root_determinant, gradient};
}

void GaussianProcess::fit(const TrainingSet& data, int steps) {
  constexpr double kRate = 0.2;
  Eigen::ArrayXd mean = Eigen::ArrayXd::Zero(parameters_.size());
  Eigen::ArrayXd square = mean;
  for (int step = 1; step <= steps; ++step) {  // Adam
    const Eigen::ArrayXd gradient = evidence(data, parameters_).gradient;
    mean = 0.9 * mean + 0.1 * gradient;
    square = 0.999 * square + 0.001 * gradient.square();
    const Eigen::ArrayXd size = (square / (1 - std::pow(0.999, step))).sqrt() + 1e-8;
    parameters_.array() += kRate * mean / (1 - std::pow(0.9, step)) / size;
    parameters_ = parameters_.cwiseMax(lowest_).cwiseMin(highest_);
  }
}

VectorXd GaussianProcess::length_scales() const {
  return parameters_.head(parameters_.size() - 2).array().exp();
}

MatrixXf GaussianProcess::draw(const TrainingSet& data, const Candidates& candidates, int draws,
                               Random& random) const {
  const Covariance covariance(data.points, parameters_);
  const Index size = data.points.rows();
  const MatrixXd offsets = data.points.rowwise() - candidates.centre.transpose();
  const MatrixXd frequencies = matern_frequencies(covariance.inverse_scales, random);
  VectorXd phases(kFourierFeatures);
  for (double& phase : phases) phase = 2 * std::numbers::pi * random.uniform();

  // A draw is a weighted sum of the kernel at each answer and of the features.
  const MatrixXd prior =
      normal_matrix(kFourierFeatures, draws, random) * std::sqrt(2 * covariance.signal / kFourierFeatures);
  const MatrixXd features =
      (product(offsets, frequencies.transpose()).rowwise() + phases.transpose()).array().cos();
  const MatrixXd simulated =
      product(features, prior) + std::sqrt(covariance.noise) * normal_matrix(size, draws, random);
  const MatrixXd correction = covariance.factor.solve((-simulated).colwise() + data.values);
  MatrixXf weights(size + kFourierFeatures, draws);
  weights << (covariance.signal * correction).cast<float>(), prior.cast<float>();

  // Squared distances and angles at the centre, and how each coordinate moves them.
  const VectorXd stretch = 5 * covariance.inverse_scales.array().square();
  VectorXf at_centre(weights.rows());
  at_centre << product(offsets.cwiseAbs2(), stretch).cast<float>(), phases.cast<float>();
  MatrixXf slopes(weights.rows(), offsets.cols());
  slopes << (-2 * offsets * stretch.asDiagonal()).cast<float>(), frequencies.cast<float>();

  MatrixXf values(candidates.changes.size(), draws);
  VectorXf basis;
  for (Index candidate = 0; candidate < values.rows(); ++candidate) {
    basis = at_centre;
    double moved = 0;
    for (const auto& [index, value] : candidates.changes[candidate]) {
      const double step = value - candidates.centre[index];
      basis += static_cast<float>(step) * slopes.col(index);
      moved += step * step * stretch[index];
    }
    auto distance = basis.head(size).array();
    distance = (distance + static_cast<float>(moved)).max(0).sqrt();
    distance = (1 + distance + distance.square() * (1.0F / 3)) * (-distance).exp();
    basis.tail(kFourierFeatures) = basis.tail(kFourierFeatures).array().cos();
    values.row(candidate).noalias() = basis.transpose() * weights;
  }
  return values;
}

}  // namespace satbo::search
