#include "audit/history/walls.hpp"

#include <algorithm>
#include <cmath>

#include "rules/calendar.hpp"

namespace satbo::audit {
namespace {

/// The width of the bands that are compared, as a share of the top.
constexpr double kWallBand = 0.1;
/// Dozens of counters are tried, so this is well above what chance would call for in one.
constexpr double kMissedAtAWall = 10;
/// Each peak beyond the wall takes this many more.
constexpr double kMissedPerBreach = 4;
constexpr std::size_t kMostBreaches = 20;

}  // namespace

Spells::Spells(const Past& past, const std::vector<std::vector<std::size_t>>& histories, const Period& period)
    : histories_(histories), spell_of_(past.table().numbers(past.cast().time.value_or(0))) {
  // A burst is one piece of evidence, however many hours it spans.
  const auto length = static_cast<double>(std::max(period.length, rules::kSecondsPerDay));
  for (double& time : spell_of_) time = period.length == 0 ? time : std::floor(time / length);
}

std::vector<double> Spells::peaks(const std::vector<double>& values, const log::Bitmap& rows,
                                  bool once_each) const {
  std::vector<double> found;
  for (const std::vector<std::size_t>& history : histories_) {
    const auto first = std::ssize(found);
    double spell = NAN;
    for (const std::size_t row : history) {
      if (!rows.test(row) || std::isnan(spell_of_[row] + values[row])) continue;
      if (spell_of_[row] != spell) found.push_back(0);
      spell = spell_of_[row];
      found.back() = std::max(found.back(), values[row]);
    }
    if (!once_each) continue;
    std::sort(found.begin() + first, found.end());
    found.erase(std::unique(found.begin() + first, found.end()), found.end());
  }
  return found;
}

std::optional<Wall> find_wall(std::vector<double> peaks, bool is_a_count) {
  std::ranges::sort(peaks, std::greater());
  const auto above = [&](double level) {
    return static_cast<double>(std::ranges::lower_bound(peaks, level, std::greater()) - peaks.begin());
  };
  for (std::size_t breaches = 0; breaches < std::min(peaks.size(), kMostBreaches + 1); ++breaches) {
    const double top = peaks[breaches];
    if (top < (is_a_count ? 2 : 1)) break;
    const double band = is_a_count ? std::ceil(kWallBand * top) : kWallBand * top;
    // A breach stands clear of the wall; one that doesn't is the end of a tail.
    if (breaches > 0 && peaks[breaches - 1] <= top + band) continue;
    const double reaching = above(top - band) - static_cast<double>(breaches);
    const double before = above(top - 2 * band) - above(top - band);
    // Where events come by chance, each further one is rarer than the last by this much more.
    const double slowing = is_a_count ? (top - 1) / (top + 1) : 1;
    const double missed = slowing * reaching * std::min(1.0, reaching / std::max(before, 1.0));
    if (missed >= kMissedAtAWall + kMissedPerBreach * static_cast<double>(breaches))
      return Wall{top, reaching, missed};
  }
  return std::nullopt;
}

bool holds_back(const Wall& wall, const std::vector<double>& peaks) {
  const auto breaches =
      std::ranges::count_if(peaks, [&](double peak) { return peak > (1 + kWallBand / 2) * wall.top; });
  return wall.missed >= kMissedAtAWall + kMissedPerBreach * static_cast<double>(breaches);
}

}  // namespace satbo::audit
