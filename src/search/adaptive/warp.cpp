// exp(f) and √f have the same best solution as f, but a model of sums fits neither. A shifted Box-Cox
// transform undoes both, and their mirror images. It is chosen by likelihood, and must earn its place: a
// wrong warp turns a sum into something harder. Distances are shares of the answers' range, so units don't
// matter.
#include "search/adaptive/warp.hpp"

#include <numeric>

#include "search/training_set.hpp"

namespace satbo::search {
namespace {

/// What a warp must add to the log likelihood.
constexpr double kWarpPrice = 6;
constexpr double kLowestPower = -1;
constexpr double kHighestPower = 4;
constexpr double kLowestLogOffset = -200;

/// The answers grouped by value, in rising order.
class Levels {
 public:
  explicit Levels(const VectorXd& answers) {
    std::vector<Index> order(answers.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Index row) { return answers[row]; });
    for (const Index row : order) {
      if (rows_.empty() || answers[row] != answers[rows_.back()]) rows_.push_back(row);
    }
  }

  Index count() const { return std::ssize(rows_); }

  /// The log Jacobian of a warp, up to a constant. Differences stand in for derivatives, which are unbounded
  /// at the ends, and ties count once: a plateau is no evidence for stretching it.
  double log_stretch(const VectorXd& warped) const {
    double sum = 0;
    for (Index level = 0; level < count(); ++level) {
      const Index below = rows_[std::max<Index>(level - 1, 0)];
      const Index above = rows_[std::min(level + 1, count() - 1)];
      sum += std::log(std::max(warped[above] - warped[below], 1e-100));
    }
    return sum;
  }

 private:
  std::vector<Index> rows_;
};

}  // namespace

VectorXd Warp::apply(const Shape& shape, const VectorXd& answers) {
  if (shape.power == 1) return standardised(answers);
  const double sign = shape.from_top ? -1 : 1;
  VectorXd values = answers * (sign / 2);  // Halved, so that the range can't overflow.
  const double low = values.minCoeff();
  const double range = values.maxCoeff() - low;
  if (range == 0) return standardised(answers);
  const double offset = std::exp(shape.log_offset);
  for (double& value : values) {
    const double logarithm = std::log((value - low) / range + offset);
    value =
        sign * (std::abs(shape.power) < 1e-9 ? logarithm : std::expm1(shape.power * logarithm) / shape.power);
  }
  return standardised(values);
}

VectorXd Warp::operator()(const VectorXd& answers) const {
  return apply(shape_, answers);
}

void Warp::refit(const VectorXd& answers, const Misfit& misfit) {
  const Levels levels(answers);
  double best = -std::numeric_limits<double>::infinity();
  const auto consider = [&](Shape shape) {
    if (shape.power < kLowestPower || shape.power > kHighestPower || shape.log_offset < kLowestLogOffset ||
        shape.log_offset > 3)
      return;
    const VectorXd warped = apply(shape, answers);
    const double likelihood = levels.log_stretch(warped) -
                              static_cast<double>(levels.count()) / 2 * std::log(misfit(warped)) -
                              (shape.power == 1 ? 0 : kWarpPrice);
    if (!std::isfinite(likelihood) || likelihood <= best) return;
    best = likelihood;
    shape_ = shape;
  };
  consider(shape_);
  consider({});
  for (const bool from_top : {false, true}) {
    for (const double log_offset : {0, -2, -5, -12, -30}) consider({0, log_offset, from_top});
  }
  consider({2, -1, false});
  consider({0.5, -3, false});
  for (const double step : {1.0, 0.25, 0.06, 0.015}) {
    if (shape_.power == 1) break;
    for (const double signed_step : {step, -step}) {
      consider({shape_.power + signed_step / 4, shape_.log_offset, shape_.from_top});
      consider({shape_.power, shape_.log_offset + signed_step * (1 + std::abs(shape_.log_offset) / 4),
                shape_.from_top});
    }
  }
}

}  // namespace satbo::search
