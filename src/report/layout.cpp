#include "report/layout.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace satbo::report {
namespace {

constexpr std::size_t kWidth = 100;
constexpr std::size_t kLabelWidth = 13;

std::string padded(std::string text, std::size_t width) {
  return text.append(width - std::min(width, character_count(text)), ' ');
}

std::string fill_lines(std::string line, const std::string& text, std::string_view indent) {
  std::string lines;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find(' ', start), text.size());
    const std::string word = text.substr(start, end - start);
    if (start > 0 && character_count(line + word) >= kWidth) {
      lines += line + "\n";
      line = indent;
    } else if (start > 0) {
      line += ' ';
    }
    line += word;
    start = end + 1;
  }
  return lines + line + "\n";
}

}  // namespace

std::string wrapped(std::string_view text, std::string_view indent) {
  return fill_lines(std::string(indent), printable(text), indent);
}

std::string labelled(std::string_view label, std::string_view text, bool wrap) {
  const std::string lead = padded("   " + std::string(label) + " ", kLabelWidth);
  return wrap ? fill_lines(lead, printable(text), std::string(kLabelWidth, ' '))
              : lead + printable(text) + "\n";
}

std::string in_words(std::vector<std::string> items, std::string_view conjunction) {
  constexpr std::size_t kMostItems = 10;
  if (items.size() < 2) return join(items, "");
  const std::string last =
      items.size() > kMostItems ? with_commas(items.size() - kMostItems + 1) + " more" : items.back();
  items.resize(std::min(items.size(), kMostItems) - 1);
  return join(items, ", ") + " " + std::string(conjunction) + " " + last;
}

std::string columns(const std::vector<std::vector<std::string>>& rows, std::string_view indent) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], character_count(printable(row[i])) + 2);
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    text += indent;
    for (std::size_t i = 0; i < row.size(); ++i)
      text += padded(printable(row[i]), i + 1 < row.size() ? widths[i] : 0);
    text += '\n';
  }
  return text;
}

}  // namespace satbo::report
