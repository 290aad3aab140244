#include "rules/window.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/printer.hpp"

namespace satbo::rules {
namespace {

std::string print_bound(const std::optional<Number>& distance, const Frame& frame, const char* open_side) {
  if (!distance) return fmt::format("UNBOUNDED {}", open_side);
  if (*distance == 0) return "CURRENT ROW";
  return print(literal(distance->abs(), frame.in_time ? Type::Interval : Type::Number)) +
         (*distance < 0 ? " PRECEDING" : " FOLLOWING");
}

std::string print_frame(const Frame& frame) {
  const std::string start = print_bound(frame.start, frame, "PRECEDING");
  return fmt::format("{} {}{}", frame.by_rows ? "ROWS" : "RANGE",
                     frame.end == Number(0) ? start
                                            : fmt::format("BETWEEN {} AND {}", start,
                                                          print_bound(frame.end, frame, "FOLLOWING")),
                     frame.excludes_row ? " EXCLUDE CURRENT ROW" : "");
}

std::string print_call(const Window& window) {
  constexpr std::array kOpenings{"COUNT(", "COUNT(DISTINCT ", "SUM(", "MIN(", "MAX(", "AVG(", "LAG("};
  const bool counts_rows = window.function == Aggregate::Count && is_constant(window.operand, true);
  std::string text = kOpenings.at(static_cast<std::size_t>(window.function));
  text += counts_rows ? "*" : print(window.operand);
  if (window.function == Aggregate::Lag) {
    const Number back = -window.frame.start.value_or(0);
    const bool has_fallback = window.fallback->op != Op::Literal || !is_null(window.fallback->value);
    if (has_fallback || back != 1) text += ", " + back.to_string();
    if (has_fallback) text += ", " + print(window.fallback);
  }
  return text + (is_constant(window.filter, true) ? ")" : ") FILTER (WHERE " + print(window.filter) + ")");
}

/// Whether the first's rows are always among the second's.
bool lies_within(const Window& inner, const Window& outer) {
  const Frame& small = inner.frame;
  const Frame& large = outer.frame;
  return inner.sorts_like(outer) && small.by_rows == large.by_rows &&
         (small.excludes_row || !large.excludes_row) &&
         (!large.start || (small.start && *small.start >= *large.start)) &&
         (!large.end || (small.end && *small.end <= *large.end)) &&
         (same(inner.filter, outer.filter) || is_constant(outer.filter, true));
}

void add_own_facts(const Expr& column, std::vector<Expr>& facts) {
  const Window& window = *column->window;
  if (window.counts()) facts.push_back(compare(Op::GreaterEqual, column, Number(0)));
  if (window.counts() && window.frame.by_rows && window.frame.start && window.frame.end) {
    const Number rows = *window.frame.end - *window.frame.start + 1;
    facts.push_back(compare(Op::LessEqual, column, std::max(rows, Number(0))));
  }
  if (!window.frame.holds_row() || window.function == Aggregate::Lag) return;
  const Expr own = window.contribution();
  Expr shows = present(column);
  if (window.counts()) shows = compare(Op::GreaterEqual, column, Number(1));
  if (window.function == Aggregate::Min) shows = all_of({shows, compare(Op::LessEqual, column, own)});
  if (window.function == Aggregate::Max) shows = all_of({shows, compare(Op::GreaterEqual, column, own)});
  facts.push_back(any_of({missing(own), shows}));
}

}  // namespace

std::vector<Expr> Window::parts() const {
  std::vector<Expr> all{operand, filter, fallback};
  all.insert(all.end(), partition.begin(), partition.end());
  for (const SortKey& key : order) all.push_back(key.value);
  return all;
}

Window Window::with_parts(const std::vector<Expr>& parts) const {
  Window changed = *this;
  auto next = parts.begin();
  for (Expr* part : {&changed.operand, &changed.filter, &changed.fallback}) *part = *next++;
  for (Expr& key : changed.partition) key = *next++;
  for (SortKey& key : changed.order) key.value = *next++;
  return changed;
}

Expr Window::contribution() const {
  if (is_constant(filter, true)) return operand;
  return make(Op::Case, operand->type, {filter, operand, literal({}, Type::Null)});
}

bool Window::sorts_like(const Window& other) const {
  const auto same_key = [](const SortKey& left, const SortKey& right) {
    return same(left.value, right.value) && left.descending == right.descending &&
           left.nulls_first == right.nulls_first;
  };
  return std::ranges::equal(partition, other.partition, ExprEqual()) &&
         std::ranges::equal(order, other.order, same_key);
}

Window window_of(Aggregate function, Expr operand, std::vector<Expr> partition) {
  return {function, std::move(operand), truth(true), literal({}, Type::Null), std::move(partition)};
}

bool same_window(const Window& left, const Window& right) {
  return left.function == right.function && left.frame == right.frame && left.sorts_like(right) &&
         std::ranges::equal(left.parts(), right.parts(), ExprEqual());
}

std::string print(const Window& window) {
  std::vector<std::string> keys;
  std::vector<std::string> clauses;
  keys.reserve(window.partition.size());
  for (const Expr& key : window.partition) keys.push_back(print(key));
  if (!keys.empty()) clauses.push_back("PARTITION BY " + join(keys, ", "));
  keys.clear();
  for (const SortKey& key : window.order) {
    keys.push_back(print(key.value) + (key.descending ? " DESC" : ""));
    if (key.nulls_first != key.descending) keys.back() += key.nulls_first ? " NULLS FIRST" : " NULLS LAST";
  }
  if (!keys.empty()) clauses.push_back("ORDER BY " + join(keys, ", "));
  if (window.function != Aggregate::Lag && window.frame != Frame())
    clauses.push_back(print_frame(window.frame));
  return fmt::format("{} OVER ({})", print_call(window), join(clauses, " "));
}

Expr window_column(const Window& window, Schema& schema) {
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (schema[field].window && same_window(*schema[field].window, window)) return field_ref(schema, field);
  }
  Field column{.name = print(window),
               .type = Type::Number,
               .scale = 0,
               .nullable = !window.counts(),
               .origin = Origin::System,
               .window = std::make_shared<Window>(window)};
  // Two files can spell different windows alike, through their derived fields and lists.
  while (find_field(schema, column.name)) column.name += '\'';
  if (!window.counts()) {
    const Type type = window.operand->type;
    if (type != Type::Null) column.type = window.fallback->type == Type::Timestamp ? Type::Timestamp : type;
    const Expr either = make(Op::Coalesce, column.type, {window.operand, window.fallback});
    column.scale = column.type == Type::Number ? scale_of(either, schema) : std::nullopt;
  }
  schema.push_back(std::move(column));
  return field_ref(schema, schema.size() - 1);
}

void share_windows(const Schema& from, Schema& to) {
  while (to.size() < from.size()) to.push_back(from[to.size()]);
}

bool has_windows(const Schema& schema) {
  return !schema.empty() && schema.back().window;
}

bool has_windows(const RuleFile& file) {
  const auto rule_reads = [](const Rule& rule) {
    return reads_history(rule.precondition) || reads_history(rule.body);
  };
  return std::ranges::any_of(file.definitions.fields, reads_history) ||
         std::ranges::any_of(file.also_read, reads_history) ||
         std::ranges::any_of(statements_of(file), rule_reads);
}

bool reads_history(const Expr& expr) {
  return expr->window || std::ranges::any_of(expr->args, reads_history);
}

std::set<std::size_t> inputs_of(const Expr& expr) {
  std::set<std::size_t> inputs;
  for_each_node(expr, [&](const Expr& node) {
    if (node->op != Op::Field) return;
    if (!node->window) inputs.insert(node->field);
    for (const Expr& part : node->window ? node->window->parts() : std::vector<Expr>())
      inputs.merge(inputs_of(part));
  });
  return inputs;
}

Expr window_facts(const Schema& schema) {
  std::vector<Expr> columns;
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (schema[field].window) columns.push_back(field_ref(schema, field));
  }
  std::vector<Expr> facts;
  for (const Expr& column : columns) {
    add_own_facts(column, facts);
    const Window& inner = *column->window;
    for (const Expr& other : columns) {
      const Window& outer = *other->window;
      const bool counts_more =
          (outer.function == Aggregate::Count && is_constant(outer.operand, true)) ||
          (outer.counts() && outer.function <= inner.function && same(inner.operand, outer.operand));
      if (other != column && inner.counts() && counts_more && lies_within(inner, outer))
        facts.push_back(compare(Op::LessEqual, column, other));
    }
  }
  return all_of(facts);
}

}  // namespace satbo::rules
