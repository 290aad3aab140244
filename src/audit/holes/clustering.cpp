#include "audit/holes/clustering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace satbo::audit {
namespace {

constexpr double kFewAccounts = 50;

struct Spread {
  double rows = 0;
  double accounts = 0;
  /// Whether as many rows drawn at random would come from clearly more accounts.
  bool is_narrow = false;
};

/// Rows that have no account are left out.
std::vector<double> rows_by_account(const Axis& axis, const log::Bitmap& rows) {
  std::vector<double> counts(axis.entity_numbers.size() + 1);
  rows.for_each([&](std::size_t row) { ++counts[axis.entities[row]]; });
  counts[0] = 0;
  return counts;
}

Spread spread_of(const Axis& axis, const log::Bitmap& part, const log::Bitmap& whole) {
  Spread spread;
  for (const double rows : rows_by_account(axis, part)) {
    spread.rows += rows;
    spread.accounts += rows > 0 ? 1 : 0;
  }
  // An identifier that most of the rows lack doesn't speak for them.
  if (spread.rows == 0 || spread.rows < 0.9 * static_cast<double>(part.count())) return spread;
  const std::vector<double> all = rows_by_account(axis, whole);
  const double share = std::min(1.0, spread.rows / std::accumulate(all.begin(), all.end(), 0.0));
  double expected = 0;
  for (const double rows : all) expected += rows > 0 ? 1 - std::pow(1 - share, rows) : 0;
  spread.is_narrow = expected >= 1.5 * spread.accounts;
  return spread;
}

}  // namespace

double clustering(const Survey& survey, const log::Bitmap& all, const log::Bitmap& met,
                  const log::Bitmap& region) {
  const log::Bitmap unmet = all - met;
  const auto smaller_side = [](const log::Bitmap& whole, const log::Bitmap& part) {
    return 2 * count_both(whole, part) < whole.count() ? whole & part : whole - part;
  };
  double most = 1;
  for (const Axis& axis : survey.axes) {
    if (axis.entities.empty()) continue;
    const Spread side = spread_of(axis, smaller_side(all, met), all);
    if (side.is_narrow && spread_of(axis, smaller_side(unmet, region), unmet).is_narrow)
      most = std::max(most, side.rows / side.accounts);
  }
  return most;
}

bool belong_to_few_accounts(const Survey& survey, const log::Bitmap& rows) {
  return std::ranges::any_of(survey.axes, [&](const Axis& axis) {
    const Spread spread =
        axis.entities.empty() ? Spread() : spread_of(axis, rows, log::Bitmap(rows.size(), true));
    return spread.is_narrow && spread.accounts < kFewAccounts;
  });
}

}  // namespace satbo::audit
