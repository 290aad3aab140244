#include "log/file/places.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace satbo::log {

std::string Places::of(const std::vector<Count>& lines) const {
  std::vector<std::string> parts;
  for (const Count line : lines) {
    if (files.empty()) {
      parts.push_back(std::to_string(line + 1));
    } else {
      const File& file = files[line / kLinesOfFile];
      parts.push_back(fmt::format("{} {} of {}", file.unit, line % kLinesOfFile + 1, file.name));
    }
  }
  if (!files.empty()) return join(parts, ", ");
  return fmt::format("{}{} {}", unit, lines.size() == 1 ? "" : "s", join(parts, ", "));
}

std::string Places::at(Count line) const {
  const std::string place = of({line});
  return (place.starts_with("line") ? "on " : "in ") + place;
}

std::vector<std::string> Places::spans(const std::vector<Count>& rows) const {
  std::vector<std::string> result;
  Count last = 0;
  for (std::size_t i = 0; i < files.size(); ++i) {
    const Count first = last + 1;
    last += rows[i];
    const std::string span = rows[i] == 0   ? "no rows"
                             : rows[i] == 1 ? fmt::format("row {}", first)
                                            : fmt::format("rows {} to {}", first, last);
    result.push_back(fmt::format("{} ({})", files[i].name, span));
  }
  return result;
}

}  // namespace satbo::log
