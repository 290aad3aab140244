#include "audit/relations/pairs.hpp"

#include <algorithm>
#include <cmath>

#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using log::Bitmap;

namespace {

/// Two fields that are equal on this share of the rows are in one unit, whatever else suggests.
constexpr double kShareEqual = 0.01;

bool are_ordered_alike(const Axis& first, const Axis& second) {
  if (first.has_bounds() && second.has_bounds()) return true;
  if (first.role != Role::Time || second.role != Role::Time || first.sample.empty() || second.sample.empty())
    return false;
  if (is_time(first.field.type) || is_time(second.field.type))
    return is_time(first.field.type) && is_time(second.field.type);
  // Years with years, but not with days of the month.
  const double ratio = first.sample[first.holder_of.back()] / second.sample[second.holder_of.back()];
  return ratio > 0.5 && ratio < 2;
}

bool share_categories(const Axis& first, const Axis& second) {
  if (first.role != Role::Category || second.role != Role::Category || first.field.type != second.field.type)
    return false;
  std::vector<rules::Value> common;
  std::ranges::set_intersection(first.dimension.points, second.dimension.points, std::back_inserter(common));
  return common.size() > 2;
}

Outcomes match_categories(const Axis& first, const Axis& second) {
  // Both number their values in ascending order. For each of the first's, the second's that equals it.
  std::vector<std::uint32_t> twins(first.rows_of.size(), UINT32_MAX);
  for (std::uint32_t left = 1, right = 1; left <= first.distinct() && right <= second.distinct();) {
    const rules::Value one = first.value(left);
    const rules::Value other = second.value(right);
    if (one == other) twins[left] = right;
    ++(one <= other ? left : right);
  }
  const std::uint32_t* left = first.ids.data();
  const std::uint32_t* right = second.ids.data();
  const Bitmap equal =
      Bitmap::where(first.ids.size(), [&](std::size_t row) { return twins[left[row]] == right[row]; });
  Bitmap filled(equal.size(), true);
  if (first.rows_of[0] + second.rows_of[0] > 0)
    filled = Bitmap::where(equal.size(), [&](std::size_t row) { return left[row] != 0 && right[row] != 0; });
  return {equal, filled - equal, equal};
}

template <class Test>
Bitmap rows_where(const Axis& first, const Axis& second, Test test) {
  return Bitmap::where(first.sample.size(), [&, left = first.sample.data(), right = second.sample.data()](
                                                std::size_t row) { return test(left[row], right[row]); });
}

}  // namespace

bool are_comparable(const Axis& first, const Axis& second) {
  return are_ordered_alike(first, second) || share_categories(first, second);
}

std::vector<Scoped> relate_pair(const Axis& first, const Axis& second, const ScopeFinder& scopes,
                                double claims) {
  const Relation copy = identity(Relation::Form::Copy, second.subject(), first.subject());
  if (!are_ordered_alike(first, second)) {
    return scopes.find(copy, match_categories(first, second), claims);
  }
  const Bitmap below = rows_where(first, second, std::less());
  const Bitmap above = rows_where(first, second, std::greater());
  const Bitmap equal = rows_where(first, second, std::equal_to());
  const Bitmap filled =
      equal.any() ? equal & rows_where(first, second, [](double left, double) { return left != 0; }) : equal;
  const auto touching = static_cast<double>(filled.count());
  const bool touches = touching >= kShareEqual * static_cast<double>((below | above | equal).count());
  if (first.unit != second.unit && (first.unit == Unit::Count || second.unit == Unit::Count) && !touches)
    return {};

  std::vector<Scoped> found;
  if (touching >= kLeastSupport) found = scopes.find(copy, {equal, below | above, filled}, claims);
  Bitmap copied(equal.size());
  for (const Scoped& scoped : found) {
    if (scoped.conditions.empty()) return found;
    copied |= scoped.rows;
  }
  const Bitmap near = first.role == Role::Time
                          ? Bitmap(equal.size(), true)
                          : rows_where(first, second, [](double left, double right) {
                              return std::min(left, right) >= kNearRatio * std::max(left, right) && left > 0;
                            });
  for (const bool is_first : {true, false}) {
    const Bitmap kept = (is_first ? below : above) | equal;
    const Relation order = bound_by(Relation::Form::Order, (is_first ? first : second).subject(),
                                    (is_first ? second : first).subject(), false, touches);
    std::ranges::move(scopes.find(order, {kept, is_first ? above : below, (kept & near) - copied}, claims),
                      std::back_inserter(found));
  }
  const auto has_negatives = [](const Axis& axis) {
    return axis.distinct() > 0 && axis.sample[axis.holder_of[1]] < 0;
  };
  if (first.has_bounds() && has_negatives(first) && has_negatives(second)) {
    const Bitmap opposite =
        rows_where(first, second, [](double left, double right) { return left * right < 0; });
    const Bitmap negative =
        rows_where(first, second, [](double left, double right) { return left < 0 && right < 0; });
    const Bitmap kept = (below | above | equal) - opposite;
    // Under conditions, a shared sign is only that of each alone.
    for (Scoped& scoped :
         scopes.find(same_sign(second.subject(), first.subject()), {kept, opposite, negative}, claims)) {
      if (scoped.holds_overall()) found.push_back(std::move(scoped));
    }
  }
  return found;
}

}  // namespace satbo::audit
