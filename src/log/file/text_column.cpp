#include "log/file/text_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "log/file/csv_grid.hpp"
#include "log/file/plain_cells.hpp"
#include "rules/printer.hpp"
#include "rules/time_constants.hpp"

namespace satbo::log {
namespace {

void hold_against_rules(const Words& words, const Cells& cells, const std::vector<std::uint32_t>& lines,
                        const FieldPlan& plan) {
  if (plan.field.declared_at || !plan.text_use.may_object()) return;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::optional<std::string> objection = plan.text_use.objection_to(words[i]);
    if (!objection) continue;
    const std::string& name = plan.field.name;
    throw FatalFault{lines[std::ranges::find(cells, words[i]) - cells.begin()],
                     fmt::format("{} (if text is meant, declare FIELD {} TEXT)",
                                 describe_cell(name, words[i], *objection), rules::print_name(name))};
  }
}

/// Only a format that marks its strings' bounds can bring one this far.
void refuse_zero_bytes(const Words& words, const Cells& cells, const std::vector<std::uint32_t>& lines,
                       const FieldPlan& plan, Faults& faults) {
  if (words.size() == 0) return;
  const std::string_view all(words[0].begin(), words[words.size() - 1].end());
  if (all.find('\0') == std::string_view::npos) return;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (cells[row].find('\0') != std::string_view::npos)
      faults.add(lines[row], [&] { return describe_cell(plan.field.name, cells[row], "with a zero byte"); });
  }
}

}  // namespace

Column read_text_column(const Cells& cells, const std::vector<std::uint32_t>& lines, const FieldPlan& plan,
                        Faults& faults) {
  if (!plan.field.holds_times_of_day) {
    Column column = Column::of_text(cells);
    refuse_zero_bytes(column.words(), cells, lines, plan, faults);
    hold_against_rules(column.words(), cells, lines, plan);
    return column;
  }
  Cells times = cells;
  std::deque<std::string> respelt;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (times[row].data() == nullptr || is_plain_time(times[row])) continue;
    if (std::optional<std::string> time = rules::time_of_day(unpadded(times[row]))) {
      times[row] = respelt.emplace_back(std::move(*time));
    } else if (plan.text_use.is_ordered()) {
      faults.add(lines[row],
                 [&] { return describe_cell(plan.field.name, cells[row], "which is not a time of day"); });
      times[row] = {};
    }
  }
  Column column = Column::of_text(times);
  if (!plan.text_use.has_only_times_of_day()) hold_against_rules(column.words(), times, lines, plan);
  return column;
}

}  // namespace satbo::log
