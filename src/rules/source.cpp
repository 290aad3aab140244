#include "rules/source.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

bool ends_line(std::string_view text, Offset at) {
  return text[at] == '\n' || (text[at] == '\r' && text.substr(at + 1, 1) != "\n");
}

std::string as_shown(std::string text) {
  std::replace(text.begin(), text.end(), '\t', ' ');
  return printable(text);
}

}  // namespace

std::size_t Source::line_of(Offset offset) const {
  return 1 + lines_between(0, offset);
}

std::size_t Source::lines_between(Offset from, Offset to) const {
  std::size_t lines = 0;
  for (Offset at = from; at < std::min(to, text.size()); ++at) lines += ends_line(text, at) ? 1 : 0;
  return lines;
}

std::size_t Source::line_in_file(Offset offset) const {
  if (origin.empty()) return line_of(offset);
  const auto next = origin_lines.upper_bound(offset);
  return next == origin_lines.begin() ? 1 : std::prev(next)->second;
}

std::string Source::point_at(Offset offset, std::string_view message) const {
  constexpr std::size_t kContext = 100;
  offset = std::min(offset, text.size());
  Offset start = offset;
  while (start > 0 && !ends_line(text, start - 1)) --start;
  const std::size_t column = character_count(std::string_view(text).substr(start, offset - start)) + 1;
  Offset end = std::min({text.find_first_of("\r\n", offset), text.size(), offset + kContext});
  while (end < text.size() && continues_character(text[end])) ++end;
  if (offset - start > kContext) start = offset - kContext;
  while (start < offset && continues_character(text[start])) ++start;
  const std::string before = as_shown(text.substr(start, offset - start));
  return fmt::format("{}:{}:{}: {}\n  {}{}\n  {}^", name, line_of(offset), column, message, before,
                     as_shown(text.substr(offset, end - offset)), std::string(character_count(before), ' '));
}

void Source::fail(Offset offset, std::string_view message) const {
  throw InputError(point_at(offset, message));
}

}  // namespace satbo::rules
