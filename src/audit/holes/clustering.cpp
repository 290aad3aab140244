#include "audit/holes/clustering.hpp"

#include <algorithm>
#include <cmath>

#include "audit/thresholds.hpp"

namespace satbo::audit {
namespace {

struct Spread {
  double rows = 0;
  double accounts = 0;
  /// Whether as many rows drawn at random would come from clearly more accounts.
  bool is_narrow = false;
};

/// Rows that have no account are left out.
std::vector<std::uint32_t> rows_by_account(const Axis& axis, const log::Bitmap& rows) {
  // Of most of the sample, it is quicker to take away the rest.
  const bool is_most = 2 * rows.count() > rows.size();
  std::vector<std::uint32_t> counts =
      is_most ? axis.rows_of : std::vector<std::uint32_t>(axis.rows_of.size());
  if (is_most) {
    (~rows).for_each([&](std::size_t row) { --counts[axis.ids[row]]; });
  } else {
    rows.for_each([&](std::size_t row) { ++counts[axis.ids[row]]; });
  }
  for (std::uint32_t id = 0; id < counts.size(); ++id) counts[id] *= names_an_account(axis, id) ? 1 : 0;
  return counts;
}

Spread spread_of(const Axis& axis, const log::Bitmap& part, const log::Bitmap& whole) {
  Spread spread;
  for (const std::uint32_t rows : rows_by_account(axis, part)) {
    spread.rows += rows;
    spread.accounts += rows > 0 ? 1 : 0;
  }
  // An identifier that most of the rows lack doesn't speak for them.
  if (spread.rows == 0 || spread.rows < 0.9 * static_cast<double>(part.count())) return spread;
  std::vector<std::uint32_t> accounts_of_size;
  double all = 0;
  for (const std::uint32_t rows : rows_by_account(axis, whole)) {
    if (rows >= accounts_of_size.size()) accounts_of_size.resize(rows + 1);
    ++accounts_of_size[rows];
    all += rows;
  }
  const double share = std::min(1.0, spread.rows / all);
  double expected = 0;
  for (std::size_t rows = 1; rows < accounts_of_size.size(); ++rows) {
    if (accounts_of_size[rows] > 0) expected += accounts_of_size[rows] * (1 - std::pow(1 - share, rows));
  }
  spread.is_narrow = expected >= kNarrowSpread * spread.accounts;
  return spread;
}

}  // namespace

double clustering(const Survey& survey, const log::Bitmap& all, const log::Bitmap& met,
                  const log::Bitmap& region, const std::set<std::size_t>& own) {
  const log::Bitmap unmet = all - met;
  const auto smaller_side = [](const log::Bitmap& whole, const log::Bitmap& part) {
    return 2 * count_both(whole, part) < whole.count() ? whole & part : whole - part;
  };
  const log::Bitmap rarer = smaller_side(all, met);
  const log::Bitmap marked = smaller_side(unmet, region);
  double most = 1;
  for (const Axis& axis : survey.axes) {
    if (!axis.is_entity || own.contains(axis.index)) continue;
    const Spread side = spread_of(axis, rarer, all);
    if (side.is_narrow && side.rows > most * side.accounts && spread_of(axis, marked, unmet).is_narrow)
      most = side.rows / side.accounts;
  }
  return most;
}

bool belong_to_few_accounts(const Survey& survey, const log::Bitmap& rows) {
  return std::ranges::any_of(survey.axes, [&](const Axis& axis) {
    const Spread spread = !axis.is_entity || axis.role != Role::Opaque
                              ? Spread()
                              : spread_of(axis, rows, log::Bitmap(rows.size(), true));
    return spread.is_narrow && spread.accounts < kFewAccounts;
  });
}

}  // namespace satbo::audit
