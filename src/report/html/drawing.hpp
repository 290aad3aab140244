#pragma once

#include <string>

#include "report/html/markup.hpp"

// Inline SVG. Widths are shares of the element's and heights are pixels, so text keeps its size on a phone.
namespace satbo::report::html {

struct Box {
  double left;
  double right;
  double top;
  double bottom;
};

Markup rectangle(const std::string& style, const Box& box);
/// From left and top to right and bottom.
Markup line(const std::string& style, const Box& ends);
Markup label(const std::string& style, double x, double y, const std::string& text);
Markup picture(int height, const std::string& description, const Markup& content);

/// A bar filled to that share, for a figure that also stands in words.
Markup share_bar(double share);

}  // namespace satbo::report::html
