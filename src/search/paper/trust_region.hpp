#pragma once

#include <algorithm>
#include <cstddef>

namespace satbo::search {

/// TuRBO's rule for the side of the box that it searches: grow after successes, shrink after failures.
class TrustRegion {
 public:
  TrustRegion(std::size_t variables, std::size_t batch)
      : failures_to_shrink_((std::max<std::size_t>(4, variables) + batch - 1) / batch) {}

  double side() const { return side_; }
  bool collapsed() const { return side_ < kSmallestSide; }

  void record_round(bool improved) {
    successes_ = improved ? successes_ + 1 : 0;
    failures_ = improved ? 0 : failures_ + 1;
    if (successes_ == kSuccessesToGrow) {
      side_ = std::min(2 * side_, kLargestSide);
      successes_ = 0;
    } else if (failures_ == failures_to_shrink_) {
      side_ /= 2;
      failures_ = 0;
    }
  }

 private:
  static constexpr double kLargestSide = 1.6;
  static constexpr double kSmallestSide = 0x1p-7;
  static constexpr std::size_t kSuccessesToGrow = 3;

  std::size_t failures_to_shrink_;
  double side_ = 0.8;
  std::size_t successes_ = 0;
  std::size_t failures_ = 0;
};

}  // namespace satbo::search
