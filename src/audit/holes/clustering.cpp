#include "audit/holes/clustering.hpp"

#include <algorithm>
#include <cmath>

namespace satbo::audit {
namespace {

/// Rows by entity, without those that have none.
std::vector<double> rows_by_entity(const Axis& axis, const log::Bitmap& rows) {
  std::vector<double> counts(axis.entity_numbers.size() + 1);
  rows.for_each([&](std::size_t row) { ++counts[axis.entities[row]]; });
  counts[0] = 0;
  return counts;
}

double concentration(const std::vector<double>& part, const std::vector<double>& all) {
  double share = 0;
  double whole = 0;
  double found = 0;
  for (std::size_t entity = 0; entity < all.size(); ++entity) {
    share += part[entity];
    whole += all[entity];
    found += part[entity] > 0 ? 1 : 0;
  }
  if (found == 0) return 1;
  double expected = 0;
  for (const double rows : all) expected += rows > 0 ? 1 - std::pow(1 - share / whole, rows) : 0;
  return expected / found;
}

}  // namespace

double clustering(const Survey& survey, const log::Bitmap& all, const log::Bitmap& first,
                  const log::Bitmap& second) {
  double most = 1;
  for (const Axis& axis : survey.axes) {
    if (axis.entities.empty()) continue;
    const std::vector<double> everyone = rows_by_entity(axis, all);
    const auto [less, more] = std::minmax({concentration(rows_by_entity(axis, first), everyone),
                                           concentration(rows_by_entity(axis, second), everyone)});
    // Unless both sides go with the account, its rows are still independent draws.
    most = std::max(most, less < 1.5 ? less : more);
  }
  return most;
}

}  // namespace satbo::audit
