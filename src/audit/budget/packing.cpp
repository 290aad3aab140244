#include "audit/budget/packing.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace satbo::audit {
namespace {

/// Each costs PostgreSQL about as much a row as reading ten columns does.
constexpr std::size_t kMostSets = 48;
/// If every combination occurred. About a third do, and a client holds those in a few megabytes.
constexpr double kMostGroups = 600'000;
constexpr double kLargestSet = 0x1p17;
constexpr double kSmallestSet = 0x1p13;

DimensionSet joined(const DimensionSet& first, const DimensionSet& second) {
  DimensionSet both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  return both;
}

class Packer {
 public:
  Packer(const Survey& survey, const std::vector<double>& sizes, double largest)
      : survey_(survey), sizes_(sizes), largest_(largest) {}

  /// Puts it into the set that it enlarges least, or else if `may_open` into a new one. False if there is no
  /// room.
  bool add(const DimensionSet& wanted, bool may_open) {
    if (is_covered(wanted, sets_)) return true;
    DimensionSet* best = nullptr;
    double least_growth = HUGE_VAL;
    for (DimensionSet& set : sets_) {
      const double size = size_of(joined(set, wanted));
      const double growth = size / size_of(set);
      if (size > largest_ || groups_ + size - size_of(set) > kMostGroups || growth >= least_growth) continue;
      std::tie(best, least_growth) = std::pair(&set, growth);
    }
    if (best == nullptr) {
      if (!may_open || sets_.size() == kMostSets || groups_ + size_of(wanted) > kMostGroups) return false;
      groups_ += size_of(sets_.emplace_back(wanted));
      return true;
    }
    groups_ += size_of(*best) * (least_growth - 1);
    *best = joined(*best, wanted);
    return true;
  }

  const std::vector<DimensionSet>& sets() const { return sets_; }

 private:
  double size_of(const DimensionSet& set) const {
    double groups = 1;
    double keys = 1;
    for (const std::size_t dimension : set) {
      groups *= sizes_[dimension];
      keys *= static_cast<double>(survey_.catalogue.dimensions[dimension].code_count());
    }
    return keys > log::MarginalQuery::kMostCombinations ? HUGE_VAL : groups;
  }

  const Survey& survey_;
  const std::vector<double>& sizes_;
  double largest_;
  std::vector<DimensionSet> sets_;
  double groups_ = 0;
};

}  // namespace

std::vector<double> dimension_sizes(const Survey& survey) {
  constexpr double kTruthValues = 3;
  std::vector<double> sizes(survey.catalogue.dimensions.size(), kTruthValues);
  for (const Axis& axis : survey.axes) {
    const log::FieldProfile& profile = survey.profile.fields[axis.index];
    const auto points = static_cast<double>(axis.dimension.points.size());
    const double classes = axis.field.type == rules::Type::Text ? points + 1 : 2 * points + 1;
    sizes[axis.index] = std::max(1.0, std::min(classes, static_cast<double>(profile.distinct)) +
                                          (profile.present < survey.profile.rows ? 1 : 0));
  }
  return sizes;
}

DimensionSet dimensions_beside(const Survey& survey, std::size_t field) {
  std::set<std::size_t> dimensions;
  for (const Condition& condition : survey.catalogue.conditions) {
    if (!condition.fields.contains(field)) dimensions.insert(condition.dimension);
  }
  return {dimensions.begin(), dimensions.end()};
}

std::vector<DimensionSet> pack_marginals(const Survey& survey, const std::vector<std::size_t>& fields,
                                         const std::vector<DimensionSet>& suggested) {
  const std::vector<double> sizes = dimension_sizes(survey);
  std::vector<DimensionSet> pairs;
  for (const std::size_t field : fields) {
    DimensionSet beside = dimensions_beside(survey, field);
    // Small ones first, so that categories end up together.
    std::ranges::stable_sort(beside, {}, [&](std::size_t dimension) { return sizes[dimension]; });
    if (beside.empty()) pairs.push_back({field});
    for (const std::size_t dimension : beside) pairs.push_back(joined({field}, {dimension}));
  }
  for (double largest = kLargestSet;; largest /= 2) {
    const bool is_last_try = largest <= kSmallestSet;
    Packer packer(survey, sizes, largest);
    const auto add_suggested = [&] {
      for (const DimensionSet& set : suggested) packer.add(set, true);
    };
    // Where not every pair fits, those that the sample points to matter most.
    if (is_last_try) add_suggested();
    const auto fits = [&](const DimensionSet& pair) { return packer.add(pair, true) || is_last_try; };
    if (!std::ranges::all_of(pairs, fits)) continue;
    add_suggested();
    // Room that is left in a set buys pairs of conditions at no cost a row.
    for (const DimensionSet& pair : pairs) {
      for (std::size_t set = 0; set < packer.sets().size(); ++set)
        packer.add(joined(packer.sets()[set], pair), false);
    }
    return packer.sets();
  }
}

bool is_covered(const DimensionSet& wanted, const std::vector<DimensionSet>& sets) {
  return std::ranges::any_of(sets,
                             [&](const DimensionSet& set) { return std::ranges::includes(set, wanted); });
}

}  // namespace satbo::audit
