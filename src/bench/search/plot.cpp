#include "bench/search/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace satbo::bench {
namespace {

constexpr double kPlotLeft = 60;
constexpr double kPlotRight = 570;
constexpr double kPlotTop = 45;
constexpr double kPlotBottom = 345;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array kCurveColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};

std::string svg_text(double x, double y, const char* anchor, const std::string& words) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, words);
}

std::string svg_rule(double from, double to, double y, const std::string& style) {
  return fmt::format("<path d='M{} {:.1f}H{}' {}/>\n", from, y, to, style);
}

}  // namespace

std::string convergence_plot(const std::string& title, const std::vector<Curve>& curves, double optimum,
                             int batch) {
  int lowest = 90;
  for (const Curve& curve : curves)
    lowest = std::min(lowest, static_cast<int>(std::ranges::min(curve.scores) / 10) * 10);
  const int rounds = static_cast<int>(curves.at(0).scores.size());
  const auto x_of = [&](int round) { return std::lerp(kPlotLeft, kPlotRight, round / (rounds - 1.0)); };
  const auto y_of = [&](double score) {
    return std::lerp(kPlotBottom, kPlotTop, (score - lowest) / (100 - lowest));
  };

  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 730 400' font-family='sans-serif' "
      "font-size='13'>\n"
      "<title>{}</title>\n<rect width='730' height='400' fill='white'/>\n",
      title);
  svg += svg_text(kPlotLeft, 24, "start", title);
  for (int score = lowest; score <= 100; score += 10) {
    svg += svg_rule(kPlotLeft, kPlotRight, y_of(score), "stroke='#ddd'");
    svg += svg_text(kPlotLeft - 8, y_of(score) + 4, "end", fmt::format("{}%", score));
  }
  for (int round = 0; round < rounds; round += 2) {
    svg += svg_text(x_of(round), kPlotBottom + 20, "middle", std::to_string((round + 1) * batch));
  }
  svg += svg_text((kPlotLeft + kPlotRight) / 2, kPlotBottom + 42, "middle", "Evaluations");

  double legend = kPlotTop;
  const auto add_legend = [&](const std::string& label, const std::string& style) {
    svg += svg_rule(kPlotRight + 15, kPlotRight + 40, legend, style) +
           svg_text(kPlotRight + 46, legend + 4, "start", label);
    legend += 22;
  };
  const std::string dashed = "stroke='black' stroke-dasharray='5 4'";
  svg += svg_rule(kPlotLeft, kPlotRight, y_of(optimum), dashed);
  add_legend("exact optimum", dashed);
  for (std::size_t at = 0; at < curves.size(); ++at) {
    const std::string style =
        fmt::format("fill='none' stroke='{}' stroke-width='2'", kCurveColours[at % kCurveColours.size()]);
    std::string points;
    for (int round = 0; round < rounds; ++round)
      points += fmt::format("{:.1f},{:.1f} ", x_of(round), y_of(curves[at].scores[round]));
    svg += fmt::format("<polyline points='{}' {}/>\n", points, style);
    add_legend(curves[at].label, style);
  }
  return svg + "</svg>\n";
}

}  // namespace satbo::bench
