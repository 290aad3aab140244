#include "report/html/histogram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/html/drawing.hpp"

namespace satbo::report::html {
namespace {

constexpr double kPlotTop = 22;
constexpr double kPlotFloor = 132;

/// Maps values to shares of the width. The logarithmic form is linear near zero, so it takes either sign.
class Scale {
 public:
  Scale(const std::vector<double>& sorted, const Stretch& unguarded) {
    constexpr double kHeavyTail = 15;
    constexpr double kOpenEnd = 0.22;
    double low = sorted.front();
    double high = sorted.back();
    for (const double end : {unguarded.low, unguarded.high}) {
      if (!std::isfinite(end)) continue;
      low = std::min(low, end);
      high = std::max(high, end);
    }
    std::vector<double> sizes;
    for (const double value : sorted) {
      if (value != 0) sizes.push_back(std::abs(value));
    }
    std::ranges::sort(sizes);
    if (!sizes.empty() && high - low > kHeavyTail * sizes[sizes.size() / 2])
      unit_ = std::pow(10, std::floor(std::log10(sizes[sizes.size() / 20])));
    const double span = high > low ? warp(high) - warp(low) : std::max(1.0, std::abs(high));
    const bool whole = std::ranges::all_of(sorted, [](double value) { return value == std::floor(value); });
    stepped_ = whole && !is_logarithmic() && span <= kBins;
    const auto margin = [&](double end) {
      return span * (std::isfinite(end) ? 0.02 : kOpenEnd) + (stepped_ ? 0.5 : 0);
    };
    start_ = warp(low) - margin(unguarded.low);
    span_ = warp(high) + margin(unguarded.high) - start_;
  }

  static constexpr int kBins = 48;

  bool is_logarithmic() const { return unit_ > 0; }
  double place(double value) const { return std::clamp((warp(value) - start_) / span_, 0.0, 1.0); }

  /// The two sides of the bar that holds the value: one for each whole number, if they are few.
  std::pair<double, double> bar_of(double value, const Stretch& unguarded) const {
    if (stepped_) return {place(value - 0.4), place(value + 0.4)};
    // Bars are counted from the edge of the stretch, so that none straddles it.
    const bool from_low = std::isfinite(unguarded.low) && value <= unguarded.low;
    const double edge = place(from_low || !std::isfinite(unguarded.high) ? unguarded.low : unguarded.high);
    const double steps = (place(value) - edge) * kBins;
    const double left = edge + (from_low ? std::ceil(steps) - 1 : std::floor(steps)) / kBins;
    return {left, left + 0.9 / kBins};
  }

  /// Where the stretch ends, clear of a whole number's bar. `inward` is 1 for its low end, -1 for its high
  /// one.
  double edge_of(double end, int inward, const std::vector<double>& sorted) const {
    return place(stepped_ && std::ranges::binary_search(sorted, end) ? end + 0.5 * inward : end);
  }

  std::vector<double> round_values() const {
    std::vector<double> values;
    if (is_logarithmic()) {
      values.push_back(0);
      for (int power = 0; power < 40; ++power)
        values.insert(values.end(), {unit_ * std::pow(10, power), -unit_ * std::pow(10, power)});
    } else {
      const double decade = std::pow(10, std::floor(std::log10(span_ / 5)));
      const double rough = span_ / 5 / decade;
      const double step = std::max(decade * (rough > 5 ? 10 : rough > 2 ? 5 : 2), stepped_ ? 1.0 : 0.0);
      for (int i = 0; i <= 6; ++i) values.push_back((std::floor(start_ / step) + i) * step);
    }
    std::erase_if(values, [&](double value) { return place(value) <= 0 || place(value) >= 1; });
    return values;
  }

 private:
  double warp(double value) const { return is_logarithmic() ? std::asinh(value / unit_) : value; }

  double unit_ = 0;
  bool stepped_ = false;
  double start_ = 0;
  double span_ = 1;
};

std::string short_number(double value) {
  for (const auto& [size, suffix] : {std::pair(1e9, "bn"), std::pair(1e6, "m"), std::pair(1e3, "k")}) {
    if (std::abs(value) >= size && std::fmod(value, size / 10) == 0 && std::abs(value) < 1000 * size)
      return fmt::format("{:g}{}", value / size, suffix);
  }
  return fmt::format("{:.10g}", value == 0 ? 0 : value);
}

Markup draw_bars(const std::vector<double>& sorted, const Scale& scale, const Stretch& unguarded) {
  constexpr double kLowestBar = 2;
  std::vector<std::pair<std::pair<double, double>, double>> bars;
  double tallest = 0;
  for (const double value : sorted) {
    const std::pair<double, double> sides = scale.bar_of(value, unguarded);
    if (bars.empty() || bars.back().first != sides) bars.emplace_back(sides, 0);
    tallest = std::max(tallest, ++bars.back().second);
  }
  Markup drawing;
  for (const auto& [sides, count] : bars) {
    const double height = std::max(kLowestBar, count / tallest * (kPlotFloor - kPlotTop));
    drawing += rectangle("rows", {sides.first, sides.second, kPlotFloor - height, kPlotFloor});
  }
  return drawing;
}

/// The ends of the stretch come first; other labels go where there is room.
Markup draw_axis(const Scale& scale, const Stretch& unguarded) {
  constexpr double kLabelRoom = 0.1;
  Markup drawing = line("axis", {0, 1, kPlotFloor, kPlotFloor});
  std::vector<double> taken;
  const auto add = [&](double value, const std::string& style) {
    const double x = scale.place(value);
    if (!std::isfinite(value) ||
        std::ranges::any_of(taken, [&](double other) { return std::abs(x - other) < kLabelRoom; }))
      return;
    taken.push_back(x);
    drawing += line("axis", {x, x, kPlotFloor, kPlotFloor + 4}) +
               label(style, x, kPlotFloor + 18, short_number(value));
  };
  for (const double end : {unguarded.low, unguarded.high}) add(end, "middle warning");
  for (const double value : scale.round_values()) add(value, "middle");
  return drawing;
}

}  // namespace

Markup histogram(std::vector<double> values, const Stretch& unguarded, const std::string& caption) {
  constexpr double kNarrowest = 0.01;
  std::ranges::sort(values);
  const Scale scale(values, unguarded);
  const double left = scale.edge_of(unguarded.low, 1, values);
  const double right = std::max(scale.edge_of(unguarded.high, -1, values), left + kNarrowest);
  const bool on_the_right = left + right > 1;
  const Markup drawing =
      rectangle("unguarded", {left, right, kPlotTop - 4, kPlotFloor}) +
      label(on_the_right ? "end warning" : "warning", on_the_right ? right : left, 12, "unguarded") +
      draw_bars(values, scale, unguarded) + draw_axis(scale, unguarded);
  return tag("figure", picture(static_cast<int>(kPlotFloor) + 24,
                               "Histogram of real traffic, with the unguarded region shaded", drawing) +
                           tag("figcaption", caption + (scale.is_logarithmic() ? " Logarithmic axis." : "")));
}

}  // namespace satbo::report::html
