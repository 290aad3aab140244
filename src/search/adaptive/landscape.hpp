#pragma once

#include <span>

#include "search/polynomial.hpp"

namespace satbo::search {

/// A function to maximise, tracked along a walk, so that the gain of a flip is cheap to know. Flips are on
/// trial until they are kept or taken back.
class Landscape {
 public:
  /// polynomial(x) + dᵀ · curvature · d, where d = x - `origin`, the walk's start. `curvature` may be empty.
  /// It outlives the landscape.
  Landscape(const Polynomial& polynomial, std::span<const float> curvature, const Assignment& origin);

  double gain(int index) const;
  void flip(int index);
  const std::vector<int>& trial() const { return trial_; }
  void keep();
  void take_back();

  struct Term {
    Conjunction literals;
    double weight;
    int false_literals;
  };
  const std::vector<Term>& terms() const { return terms_; }

 private:
  struct Use {
    int term;
    int literal;
  };

  void toggle(int index);
  /// +1 if the flip sets the variable, -1 if it clears it.
  float direction(int index) const { return point_[index] != 0 ? -1 : 1; }

  Assignment point_;
  std::vector<double> linear_;
  std::vector<Term> terms_;
  std::vector<std::vector<Use>> uses_;
  std::span<const float> curvature_;
  /// curvature · d, without the flips on trial.
  std::vector<float> bends_;
  std::vector<int> trial_;
};

}  // namespace satbo::search
