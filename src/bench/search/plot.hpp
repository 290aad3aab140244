#pragma once

#include <string>
#include <vector>

namespace satbo::bench {

struct Curve {
  /// Plain words: they go into the SVG as they are.
  std::string label;
  /// A percentage after each round, for two rounds or more.
  std::vector<double> scores;
};

/// An SVG chart of scores against evaluations, with the optimum as a dashed line.
std::string convergence_plot(const std::string& title, const std::vector<Curve>& curves, double optimum,
                             int batch);

}  // namespace satbo::bench
