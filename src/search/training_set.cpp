#include "search/training_set.hpp"

#include <numeric>

namespace satbo::search {
namespace {

std::vector<std::size_t> chosen_answers(const History& history, std::size_t from, std::size_t limit) {
  std::vector<std::size_t> all(history.size() - from);
  std::iota(all.begin(), all.end(), from);
  if (all.size() <= limit) return all;
  std::ranges::stable_sort(all, std::greater{}, [&](std::size_t at) { return history.values[at]; });
  const std::size_t top = limit / 2;
  for (std::size_t at = top; at < limit; ++at)
    all[at] = all[top + (at - top) * (all.size() - 1 - top) / (limit - 1 - top)];
  all.resize(limit);
  return all;
}

}  // namespace

TrainingSet training_set(const History& history, std::size_t from, std::size_t limit) {
  const std::vector<std::size_t> chosen = chosen_answers(history, from, limit);
  TrainingSet set{Eigen::MatrixXd(chosen.size(), history.solutions[0].size()),
                  Eigen::VectorXd(chosen.size())};
  for (Eigen::Index row = 0; row < set.points.rows(); ++row) {
    const Assignment& solution = history.solutions[chosen[row]];
    for (Eigen::Index index = 0; index < set.points.cols(); ++index) set.points(row, index) = solution[index];
    set.values[row] = history.values[chosen[row]];
  }

  return set;
}

Eigen::VectorXd standardised(Eigen::VectorXd values) {
  if (values.maxCoeff() == values.minCoeff()) return Eigen::VectorXd::Zero(values.size());
  // Scaling by a power of two is exact, and keeps the squares below from overflowing or vanishing.
  const int exponent = std::ilogb(values.cwiseAbs().maxCoeff());
  for (double& value : values) value = std::scalbn(value, -exponent);
  values.array() -= values.mean();
  return values / std::sqrt(values.squaredNorm() / static_cast<double>(values.size()));
}

}  // namespace satbo::search
