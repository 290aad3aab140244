#include "report/native_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "report/layout.hpp"

namespace satbo::report {
namespace {

bool is_radar(const review::Native& native) {
  return native.format == importers::Format::Radar;
}

std::string lines_in_words(const std::set<std::size_t>& lines) {
  std::vector<std::string> numbers;
  numbers.reserve(lines.size());
  for (const std::size_t line : lines) numbers.push_back(std::to_string(line));
  return (lines.size() == 1 ? "line " : "lines ") + in_words(numbers, "and");
}

Json native_patch_json(const importers::NativePatch& patch) {
  Json json{{"text", patch.text}, {"needs", patch.needs}};
  if (patch.table.empty()) {
    json["overridden_by"] = patch.overridden_by;
    return json;
  }
  json["table"] = patch.table;
  for (const importers::Cell& cell : patch.cells)
    json["cells"].push_back({{"column", cell.column}, {"field", cell.field}, {"text", cell.text}});
  return json;
}

}  // namespace

std::string passage_words(const review::Native& native) {
  if (is_radar(native)) {
    std::set<std::size_t> lines;
    for (const review::Passage& passage : native.through) lines.insert(passage.line);
    if (lines.empty()) return "No Block rule reads the field.";
    return (native.through[0].allows ? "Allowed by " : "Gets past ") + lines_in_words(lines) + ".";
  }
  std::vector<std::string> rows;
  rows.reserve(native.through.size());
  for (const review::Passage& passage : native.through) {
    rows.push_back(fmt::format("'{}', {} (line {})", passage.table,
                               passage.row > 0 ? fmt::format("row {}", passage.row) : "no row",
                               passage.line));
  }
  return rows.empty() ? "No table decides it." : "Table " + join(rows, "; ") + ".";
}

std::string native_advice(const review::Native& native) {
  std::set<std::string> needs;
  std::set<std::size_t> allows;
  for (const importers::NativePatch& patch : native.patches) {
    needs.insert(patch.needs.begin(), patch.needs.end());
    allows.insert(patch.overridden_by.begin(), patch.overridden_by.end());
  }
  std::vector<std::string> sentences;
  if (!needs.empty()) sentences.push_back("First " + in_words({needs.begin(), needs.end()}, "and") + ".");
  if (!allows.empty()) sentences.push_back("Allow still wins, on " + lines_in_words(allows) + ".");
  if (!native.unsaid.empty()) {
    sentences.push_back(fmt::format("No {} was found for all of {}.",
                                    is_radar(native) ? "Radar rule" : "table row",
                                    in_words(native.unsaid, "or")));
  }
  return join(sentences, " ");
}

std::string native_lines(const review::Native& native, std::size_t most) {
  std::string text = labelled("Through", passage_words(native));
  const std::size_t shown = std::min(most, native.patches.size());
  for (std::size_t i = 0; i < shown; ++i) {
    const importers::NativePatch& patch = native.patches[i];
    const bool starts_table = !is_radar(native) && (i == 0 || native.patches[i - 1].table != patch.table);
    if (starts_table) text += labelled("New rows", "At the top of '" + patch.table + "':");
    text += labelled(is_radar(native) && i == 0 ? "Radar" : "", patch.text, false);
  }
  if (shown < native.patches.size())
    text += labelled("", fmt::format("({} more; --full prints all)", native.patches.size() - shown));
  const std::string advice = native_advice(native);
  return advice.empty() ? text : text + labelled("", advice);
}

void add_native_json(const std::vector<review::Native>& natives, Json& audit) {
  for (std::size_t i = 0; i < natives.size(); ++i) {
    Json through = Json::array();
    for (const review::Passage& passage : natives[i].through) {
      Json& entry = through.emplace_back(Json{{"line", passage.line}});
      if (passage.table.empty()) {
        entry["allows"] = passage.allows;
      } else {
        entry["table"] = passage.table;
        entry["row"] = passage.row > 0 ? Json(passage.row) : Json();
      }
    }
    Json& finding = audit["findings"][i];
    finding["through"] = through;
    finding["native_patches"] = Json::array();
    for (const importers::NativePatch& patch : natives[i].patches)
      finding["native_patches"].push_back(native_patch_json(patch));
    finding["patches_not_native"] = natives[i].unsaid;
  }
}

}  // namespace satbo::report
