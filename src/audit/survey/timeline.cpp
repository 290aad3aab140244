#include "audit/survey/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "audit/thresholds.hpp"

namespace satbo::audit {
namespace {

/// From 0 for times in no order to 1 for times that only rise or only fall.
double orderliness(const std::vector<double>& times) {
  const std::size_t lag = times.size() / 3;
  double agreement = 0;
  double pairs = 1;
  for (std::size_t row = 0; row + lag < times.size(); ++row) {
    const double step = times[row + lag] - times[row];
    agreement += step > 0 ? 1 : step < 0 ? -1 : 0;
    pairs += step > 0 || step < 0 ? 1 : 0;
  }
  return std::abs(agreement) / pairs;
}

}  // namespace

std::optional<std::size_t> find_time_field(const std::vector<Axis>& axes) {
  std::optional<std::size_t> best;
  double highest = 0;
  for (const Axis& axis : axes) {
    if (axis.role != Role::Time || axis.is_label || axis.distinct() < 2) continue;
    const auto rows = static_cast<double>(axis.sample.size());
    const double present = 1 - static_cast<double>(axis.rows_of[0]) / rows;
    const double order = orderliness(axis.sample);
    // A year of birth or a day of the month is a time too, but only its order can show that it is the log's.
    if (present < 0.5 ||
        (!is_time(axis.field.type) && order < 0.5 && static_cast<double>(axis.distinct()) < rows / 100))
      continue;
    // In tenths, so that of two fields that are much alike the first is taken.
    const double promise = std::round(10 * (2 * present + order + (is_time(axis.field.type) ? 0.3 : 0) +
                                            (axis.distinct() >= Timeline::kStretches ? 0.2 : 0)));
    if (promise > highest) std::tie(best, highest) = std::pair(axis.index, promise);
  }
  return best;
}

Timeline make_timeline(const std::vector<Axis>& axes, std::optional<std::size_t> field, std::size_t rows) {
  Timeline timeline{field, std::vector<std::uint32_t>(rows), std::vector<std::uint8_t>(rows),
                    std::vector<log::Bitmap>(Timeline::kStretches, log::Bitmap(rows))};
  std::iota(timeline.order.begin(), timeline.order.end(), 0);
  if (field)
    std::ranges::stable_sort(timeline.order, {}, [&](std::uint32_t row) { return axes[*field].ids[row]; });
  for (std::size_t place = 0; place < rows; ++place) {
    const std::size_t stretch = place * Timeline::kStretches / rows;
    timeline.stretch_of[timeline.order[place]] = static_cast<std::uint8_t>(stretch);
    timeline.stretches[stretch].set(timeline.order[place]);
  }
  return timeline;
}

bool has_open_vocabulary(const Axis& axis, const Timeline& timeline) {
  if (!timeline.field || !axis.field.allowed.empty() || axis.field.type == rules::Type::Boolean) return false;
  std::vector<bool> early(axis.rows_of.size());
  for (std::size_t place = 0; place < timeline.order.size() / 2; ++place)
    early[axis.ids[timeline.order[place]]] = true;
  std::size_t latecomers = 0;
  for (std::uint32_t id = 1; id < early.size(); ++id) {
    if (early[id] || axis.mentions.named.contains(axis.value(id))) continue;
    if (axis.rows_of[id] >= kRowsOfANewcomer || ++latecomers > 1) return true;
  }
  return false;
}

}  // namespace satbo::audit
