#pragma once

#include <optional>
#include <vector>

#include "audit/holes/hole.hpp"

namespace satbo::audit {

/// Places a bound beyond one end of a field's traffic. Where the traffic stops abruptly, the bound stays
/// close. Where it thins out, a power law is fitted to its last rows, and the bound goes where under half a
/// row is expected in a log of the same size.
class Tail {
 public:
  /// `direction` is 1 for the upper end and -1 for the lower.
  Tail(const Axis& axis, int direction);

  /// `parents` are the histograms under one condition fewer; the region holds rows of each. `spare` rows
  /// may lie in the region if they stand apart from the rest.
  std::optional<Region> find(const Histogram& rows, const std::vector<const Histogram*>& parents,
                             Count spare) const;

 private:
  /// Neighbouring classes that end at the same rung, or one value of a Steps field. All values here are
  /// multiplied by the direction, so that the tail is always the upper one.
  struct Bin {
    std::vector<Code> codes;
    rules::Number edge;
    double size;
  };
  using Counts = std::vector<double>;

  Counts count(const Histogram& rows) const;
  std::optional<std::size_t> last_bin(const Counts& counts, Count spare) const;
  /// The rows that would lie just beyond the last bin, if the traffic went on.
  double abruptness(const Counts& counts, const std::vector<Counts>& parents, std::size_t last) const;
  /// The round value in the last bin at which the traffic piles up and ends, if it does.
  std::optional<rules::Number> pile_at(const Histogram& rows, const Counts& counts, std::size_t last) const;
  rules::Number extrapolate(const Counts& counts, std::size_t last) const;
  Region beyond(rules::Number bound, bool includes_bound) const;

  const Axis& axis_;
  int direction_;
  std::vector<Bin> bins_;
};

}  // namespace satbo::audit
