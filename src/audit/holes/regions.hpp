#pragma once

#include <vector>

#include "audit/holes/tail.hpp"

namespace satbo::audit {

/// Reads the empty regions off a field's histogram.
class RegionFinder {
 public:
  RegionFinder(const Axis& axis, double tolerance);

  /// Those of the whole log.
  std::vector<Region> overall(const Histogram& rows) const;

  /// Those that are empty here but not in any of the `parents`. Absent values come as one Among region.
  std::vector<Region> conditional(const Histogram& rows, const std::vector<const Histogram*>& parents) const;

  /// A quick test, which every region worth a look passes: the rows leave something empty that `parent`
  /// fills.
  bool may_hold_a_region(const Histogram& rows, const Histogram& parent) const;

  /// All but the values seen, if there is little chance that one more row would show a new value.
  std::optional<Region> outside_seen(const Histogram& rows) const;

  Region among(std::vector<Code> codes) const;
  Region outside(const std::vector<Code>& kept) const;

 private:
  Count spare(const Histogram& rows) const;
  /// Points with no rows, and the rarest others as far as the tolerance goes.
  std::vector<Code> absent_points(const Histogram& rows) const;
  std::optional<Region> off_fixed_value(const Histogram& rows) const;
  /// Zero, for an amount that takes both signs and is never nothing.
  std::optional<Region> zero_between_signs(const Histogram& rows) const;
  void add_overall_lists(const Histogram& rows, std::vector<Region>& regions) const;

  const Axis& axis_;
  double tolerance_;
  std::vector<Tail> tails_;
  std::vector<Code> present_;
};

}  // namespace satbo::audit
