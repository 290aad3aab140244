#pragma once

#include "search/adaptive/background.hpp"
#include "search/adaptive/conjunctions.hpp"
#include "search/adaptive/regression.hpp"
#include "search/adaptive/warp.hpp"
#include "search/method.hpp"

namespace satbo::search {

/// What the answers so far say of the objective, up to an increasing function.
struct Belief {
  Polynomial mean;
  /// Objectives that could have given these answers.
  std::vector<Polynomial> draws;
  /// Belongs to the mean and to every draw: see Background::curvature().
  std::vector<float> curvature;
  double roughness;
};

/// warp(answer) = a few large terms + a background of many small ones. Each fit goes on from the last.
class Surrogate {
 public:
  Surrogate(VectorXd typical, Random& random);

  /// Not all answers are equal. An `effort` of 1 suits a round that brings a fifteenth of the answers.
  Belief fit(const History& history, std::size_t draws, double effort);

 private:
  void absorb_surprise(const ConjunctionFinder& finder, const VectorXd& answers);
  std::vector<Conjunction> refit_and_shortlist(ConjunctionFinder& finder, const VectorXd& answers);
  Regression regress(const MatrixXd& columns, const VectorXd& values) const;
  void adopt(const Regression& regression, const std::vector<Conjunction>& candidates);
  Polynomial polynomial(const VectorXd& weights, const VectorXd& slopes) const;

  int variables_;
  Random& random_;
  Warp warp_;
  Background background_;
  /// The first is the constant.
  std::vector<Conjunction> terms_;
  std::vector<double> term_variances_;
};

}  // namespace satbo::search
