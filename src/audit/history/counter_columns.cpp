#include "audit/history/counter_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {
namespace {

using rules::Aggregate;

/// Of the rows that have others in their frame. The log's own counter may break ties another way.
constexpr double kShareOfACounter = 0.8;
constexpr double kFewestRowsOfACounter = 10;
/// So many rows are the first of their period, and show the counter's starting value.
constexpr double kShareAtTheStart = 0.002;

/// With the row itself and without, and for a whole day also up to the row.
std::vector<rules::Window> frames_for(const Past& past, std::size_t entity) {
  std::vector<rules::Window> frames;
  for (const Period& period : past.periods(entity)) frames.push_back(period.window);
  for (const std::vector<rules::SortKey>& order : past.orders()) {
    std::vector<rules::Window> running{window_of(Aggregate::Count, rules::truth(true), {past.field(entity)})};
    for (const Period& period : past.periods(entity)) {
      if (!period.window.frame.measures_key()) running.push_back(period.window);
    }
    for (rules::Window& window : running) {
      window.order = order;
      window.frame = {.by_rows = true};
      frames.push_back(window);
    }
  }
  return frames;
}

/// The share of the telling rows on which the column is the window, less `own` of the row's part.
double agreement(const std::vector<double>& column, const std::vector<double>& window,
                 const std::vector<double>& parts, double own) {
  const auto is_near = [](double one, double other) {
    return std::abs(one - other) < 1e-6 + 1e-12 * std::abs(one);
  };
  double telling = 0;
  double agreeing = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (std::isnan(column[row] + window[row] + parts[row])) continue;
    const bool agrees = is_near(column[row], window[row] - own * parts[row]);
    if (agrees && is_near(window[row], parts[row])) continue;
    ++telling;
    agreeing += agrees ? 1 : 0;
  }
  return agreeing < kFewestRowsOfACounter ? 0 : agreeing / telling;
}

bool starts_afresh(const std::vector<double>& column, const std::vector<double>& parts) {
  double starts = 0;
  for (std::size_t row = 0; row < column.size(); ++row)
    starts += column[row] == parts[row] || column[row] == 0 ? 1 : 0;
  return starts >= std::max(1.0, kShareAtTheStart * static_cast<double>(column.size()));
}

/// `operand` is summed, or TRUE to count rows.
void find_counters_of(const Past& past, const rules::Expr& operand, std::vector<CounterColumn>& found) {
  const bool sums = operand->op == rules::Op::Field;
  const std::vector<double> parts =
      sums ? past.table().numbers(operand->field) : std::vector<double>(past.table().size(), 1);
  std::vector<std::pair<std::size_t, std::vector<double>>> columns;
  for (const Axis& axis : past.survey().axes) {
    if (axis.is_label || axis.field.type != rules::Type::Number || !axis.mentions.in_a_rule ||
        mentions(operand, axis.index))
      continue;
    std::vector<double> values = past.table().numbers(axis.index);
    if (starts_afresh(values, parts)) columns.emplace_back(axis.index, std::move(values));
  }
  if (columns.empty()) return;
  std::vector<rules::Window> windows;
  for (const std::size_t entity : past.cast().entities)
    std::ranges::copy(frames_for(past, entity), std::back_inserter(windows));
  for (rules::Window& window : windows) {
    window.function = sums ? Aggregate::Sum : Aggregate::Count;
    window.operand = operand;
  }
  const std::vector<std::vector<double>> values = past.try_windows(windows);
  for (const auto& [field, column] : columns) {
    double best = kShareOfACounter;
    std::optional<rules::Window> match;
    for (std::size_t i = 0; i < 2 * windows.size(); ++i) {
      const double share = agreement(column, values[i / 2], parts, static_cast<double>(i % 2));
      if (share <= best) continue;
      best = share;
      match.emplace(windows[i / 2]).frame.excludes_row = i % 2 == 1;
    }
    if (!match) continue;
    const std::string text =
        sums && match->frame.excludes_row ? "COALESCE(" + print(*match) + ", 0)" : print(*match);
    CounterColumn& counter = found.emplace_back(CounterColumn{
        field, fmt::format("FIELD {} AS {}", rules::print_name(past.schema()[field].name), text)});
    if (!match->frame.excludes_row) counter.inputs = fields_of(operand);
    for (const rules::Expr& key : match->partition) counter.inputs.merge(fields_of(key));
    for (const rules::SortKey& key : match->order) counter.inputs.merge(fields_of(key.value));
  }
}

}  // namespace

std::vector<CounterColumn> find_counter_columns(const Past& past) {
  std::vector<CounterColumn> found;
  if (past.cast().entities.empty()) return found;
  find_counters_of(past, rules::truth(true), found);
  // A counter is easily taken for the main amount, so other money is tried too.
  constexpr std::size_t kMostSummed = 3;
  std::size_t summed = 0;
  for (const Axis& axis : past.survey().axes) {
    const bool is_money = axis.unit == Unit::Money && axis.mentions.in_a_rule && summed++ < kMostSummed;
    if (is_money || axis.index == past.cast().amount) find_counters_of(past, axis.subject(), found);
  }
  return found;
}

}  // namespace satbo::audit
