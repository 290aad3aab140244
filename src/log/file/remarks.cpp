#include "log/file/remarks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace satbo::log {

void Remarks::add(Remark remark, Count line, Count count) {
  constexpr std::size_t kLinesKept = 5;
  Tally& tally = tallies_[static_cast<std::size_t>(remark)];
  // Only lines that run on from the first can be listed without a gap.
  if (tally.lines.size() == tally.count && tally.lines.size() < kLinesKept) tally.lines.push_back(line);
  tally.count += count;
}

void Remarks::append(const Remarks& more, Count first_line) {
  for (std::size_t kind = 0; kind < tallies_.size(); ++kind) {
    const Tally& tally = more.tallies_[kind];
    for (const Count line : tally.lines) add(static_cast<Remark>(kind), first_line + line);
    tallies_[kind].count += tally.count - tally.lines.size();
  }
}

std::vector<std::string> Remarks::describe(const Places& places) const {
  struct Wording {
    std::string_view verb;
    std::string_view noun;
    std::string_view rest;
  };
  static constexpr std::array<Wording, 15> kWordings{
      {{"left out", "empty row", ""},
       {"left out", "repeated header", ""},
       {"left out", "title", " above a repeated header"},
       {"left out", "total row", ""},
       {"left out", "balance row", ""},
       {"left out", "note", " below the table"},
       {"kept", "row", " that may be a total or a balance"},
       {"realigned", "short row", " by the types of the cells"},
       {"filled up", "short row", " with empty cells at the end"},
       {"found", "plain value", " where the rules look inside an object"},
       {"passed over", "key", " spelt nearly as the rules' are"},
       {"read", "line", " as Windows-1252, not UTF-8"},
       {"read", "formula", " with no stored value as missing"},
       {"read NaN as missing in", "row", ""},
       {"skipped", "bad row", ""}}};
  std::vector<std::string> parts;
  for (std::size_t kind = 0; kind < tallies_.size(); ++kind) {
    const auto& [count, lines] = tallies_[kind];
    if (count == 0) continue;
    const std::string where = count == lines.size() ? places.of(lines) : "the first " + places.at(lines[0]);
    const Wording& wording = kWordings[kind];
    parts.push_back(
        fmt::format("{} {}{} ({})", wording.verb, count_of(count, wording.noun), wording.rest, where));
  }
  return parts;
}

std::vector<Count> Faults::lines() const {
  std::vector<Count> lines = lines_;
  std::ranges::sort(lines);
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  return lines;
}

std::string shown(std::string_view cell) {
  std::size_t size = 60;
  while (size < cell.size() && continues_character(cell[size])) ++size;
  return fmt::format("'{}{}'", printable(cell.substr(0, size)), size < cell.size() ? "..." : "");
}

std::string describe_cell(std::string_view field, std::string_view cell, std::string_view fault) {
  return fmt::format("'{}' holds {}, {}", field, shown(cell), fault);
}

}  // namespace satbo::log
