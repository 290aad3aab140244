#include "audit/survey/association.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace satbo::audit {

double rank_agreement(const Axis& first, const Axis& second) {
  constexpr std::size_t kPairs = 2000;
  const std::size_t half = std::min(first.sample.size(), second.sample.size()) / 2;
  double agreement = 0;
  double pairs = 0;
  for (std::size_t i = 0; i < half; i += half / kPairs + 1) {
    const double product =
        (first.sample[i] - first.sample[i + half]) * (second.sample[i] - second.sample[i + half]);
    if (product > 0 || product < 0) {
      agreement += product > 0 ? 1 : -1;
      ++pairs;
    }
  }
  return pairs == 0 ? 0 : agreement / pairs;
}

double mu_plus(const Axis& key, const Axis& dependent) {
  std::vector<std::uint32_t> ends(key.rows_of.size());
  std::exclusive_scan(key.rows_of.begin(), key.rows_of.end(), ends.begin(), 0U);
  std::vector<std::uint32_t> by_key(key.ids.size());
  for (std::size_t row = 0; row < by_key.size(); ++row) by_key[ends[key.ids[row]]++] = dependent.ids[row];
  std::vector<double> overall(dependent.rows_of.size());
  std::vector<double> within = overall;
  double rows = 0;
  double keys = 0;
  double alike_given_key = 0;
  for (std::size_t id = 1; id < ends.size(); ++id) {
    double own = 0;
    double squares = 0;
    for (std::uint32_t at = ends[id - 1]; at < ends[id]; ++at) {
      if (by_key[at] == 0) continue;
      squares += 2 * within[by_key[at]]++ + 1;
      ++overall[by_key[at]];
      ++own;
    }
    for (std::uint32_t at = ends[id - 1]; at < ends[id]; ++at) within[by_key[at]] = 0;
    if (own == 0) continue;
    alike_given_key += squares / own;
    rows += own;
    ++keys;
  }
  const double alike =
      std::inner_product(overall.begin(), overall.end(), overall.begin(), 0.0) / (rows * rows);
  if (rows <= keys || alike >= 1) return 0;
  return std::max(0.0, 1 - (1 - alike_given_key / rows) / (1 - alike) * (rows - 1) / (rows - keys));
}

double shortfall(const Axis& field, const Axis& other) {
  const std::size_t width = field.code_count();
  const std::size_t height = other.code_count();
  std::vector<std::uint32_t> cells(width * height);
  for (std::size_t row = 0; row < field.ids.size(); ++row)
    ++cells[other.codes[row] * width + field.codes[row]];
  std::vector<double> overall(width);
  for (std::uint32_t id = 0; id < field.rows_of.size(); ++id) overall[field.code_of[id]] += field.rows_of[id];
  const auto all = static_cast<double>(field.ids.size());
  double worst = 0;
  const auto compare_with_all = [&](const std::vector<double>& rows) {
    const double share = std::accumulate(rows.begin(), rows.end(), 0.0) / all;
    if (share == 0 || share >= 1) return;
    double found = 0;
    double marked = 0;
    for (std::size_t code = 0; code < width; ++code) {
      const bool cumulates = field.has_bounds() && code > 1;
      found = rows[code] + (cumulates ? found : 0);
      marked = overall[code] + (cumulates ? marked : 0);
      const double excess = found - marked * share;
      // Too many rows on one side of a cut are too few on the other.
      const double rarer = excess < 0 ? marked : all - marked;
      const double variance = rarer * share * (1 - share) * (1 - rarer / all);
      if (variance > 0 && rarer * std::min(share, 1 - share) >= 1 && marked * share >= 1)
        worst = std::max(worst, excess * excess / variance);
    }
  };
  std::vector<double> rows(width);
  for (std::size_t code = 0; code < height; ++code) {
    const bool cumulates = other.role == Role::Amount && code > 1;
    for (std::size_t own = 0; own < width; ++own)
      rows[own] = cells[code * width + own] + (cumulates ? rows[own] : 0);
    compare_with_all(rows);
  }
  return worst - 2 * std::log(static_cast<double>(cells.size()));
}

}  // namespace satbo::audit
