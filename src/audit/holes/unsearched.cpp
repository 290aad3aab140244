#include "audit/holes/unsearched.hpp"

#include <algorithm>
#include <map>

#include "audit/thresholds.hpp"

namespace satbo::audit {
namespace {

/// The rows in each region that a hole could have: one class, or of an amount all from there to either end.
std::vector<Count> rows_by_region(const Histogram& rows, const Axis& axis) {
  if (!axis.has_bounds()) {
    std::vector<Count> regions = rows;
    regions.push_back(total(rows) - rows[0]);
    return regions;
  }
  std::vector<Count> regions{rows[0]};
  const Count present = total(rows) - rows[0];
  Count below = 0;
  for (std::size_t code = 1; code < rows.size(); ++code) {
    below += rows[code];
    regions.insert(regions.end(), {below, present - below, axis.has_telling_values() ? rows[code] : 0});
  }
  return regions;
}

bool knows_all_pairs(const std::map<std::size_t, std::size_t>& examples, Histograms& histograms) {
  return std::ranges::all_of(examples, [&](const auto& one) {
    return std::ranges::all_of(examples, [&](const auto& other) {
      return std::ranges::any_of(histograms.parts(), [&](const HistogramIndex& part) {
        return part.knows(one.second) && part.knows(other.second);
      });
    });
  });
}

}  // namespace

Count unsearched_bound(const Survey& survey, const Axis& axis, Histograms& histograms) {
  const std::vector<Condition>& all = survey.catalogue.conditions;
  // One condition for each dimension.
  std::map<std::size_t, std::size_t> examples;
  std::vector<std::pair<Count, std::vector<Count>>> singles;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].fields.contains(axis.index)) continue;
    if (std::ranges::none_of(histograms.parts(), [&](const HistogramIndex& part) { return part.knows(i); }))
      return survey.profile.rows;
    examples[all[i].dimension] = i;
    const Histogram& rows = histograms.histogram({i});
    singles.emplace_back(total(rows), rows_by_region(rows, axis));
  }
  if (knows_all_pairs(examples, histograms)) return 0;
  std::ranges::sort(singles, std::greater());
  const std::vector<Count> overall = rows_by_region(histograms.histogram({}), axis);
  // Among the wider conditions so far, the fewest rows in each region that are enough to be evidence.
  std::vector<Count> fewest(overall.size(), survey.profile.rows + 1);
  for (const auto& [width, regions] : singles) {
    for (std::size_t i = 0; i < regions.size(); ++i) {
      if (regions[i] < kLeastSupport) continue;
      if (regions[i] + fewest[i] <= overall[i]) return width;
      fewest[i] = std::min(fewest[i], regions[i]);
    }
  }
  return 0;
}

}  // namespace satbo::audit
