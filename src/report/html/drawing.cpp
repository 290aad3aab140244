#include "report/html/drawing.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace satbo::report::html {
namespace {

std::string across(double share) {
  return fmt::format("{:.2f}%", 100 * share);
}

std::string pixels(double height) {
  return fmt::format("{:.1f}", height);
}

}  // namespace

Markup rectangle(const std::string& style, const Box& box) {
  return tag("rect", {{"class", style},
                      {"x", across(box.left)},
                      {"width", across(box.right - box.left)},
                      {"y", pixels(box.top)},
                      {"height", pixels(box.bottom - box.top)}});
}

Markup line(const std::string& style, const Box& ends) {
  return tag("line", {{"class", style},
                      {"x1", across(ends.left)},
                      {"x2", across(ends.right)},
                      {"y1", pixels(ends.top)},
                      {"y2", pixels(ends.bottom)}});
}

Markup label(const std::string& style, double x, double y, const std::string& text) {
  return tag("text", {{"class", style}, {"x", across(x)}, {"y", pixels(y)}}, text);
}

Markup picture(int height, const std::string& description, const Markup& content) {
  return tag(
      "svg",
      {{"class", "plot"}, {"height", std::to_string(height)}, {"role", "img"}, {"aria-label", description}},
      content);
}

Markup share_bar(double share) {
  constexpr double kThinnest = 0.01;
  return tag("svg", {{"class", "bar"}, {"aria-hidden", "true"}},
             share > 0 ? rectangle("", {0, std::max(share, kThinnest), 0, 10}) : Markup());
}

}  // namespace satbo::report::html
