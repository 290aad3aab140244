#pragma once

#include <functional>

#include "search/dense.hpp"

namespace satbo::search {

/// An increasing function of the answers, chosen to make them easier to model. It starts as the identity.
class Warp {
 public:
  /// How badly the model fits some values: a quadratic form that ignores their mean.
  using Misfit = std::function<double(const VectorXd&)>;

  /// The warped answers, standardised. Not all `answers` are equal.
  VectorXd operator()(const VectorXd& answers) const;

  /// Moves to a likelier warp, if it finds one.
  void refit(const VectorXd& answers, const Misfit& misfit);

 private:
  /// (distance + offset)^power, where the distance is from the smallest answer, or else from the largest.
  struct Shape {
    double power = 1;
    double log_offset = 0;
    bool from_top = false;
  };

  static VectorXd apply(const Shape& shape, const VectorXd& answers);

  Shape shape_;
};

}  // namespace satbo::search
