#include "audit/history/own_row.hpp"

#include <algorithm>

#include "rules/build.hpp"
#include "rules/window.hpp"

namespace satbo::audit {
namespace {

using rules::Aggregate;
using rules::Expr;
using rules::Op;

/// True where a row is in its own frame. A row without a sort key is at no distance from itself, whatever the
/// bounds.
Expr is_in_own_frame(const rules::Window& window) {
  if (window.frame.holds_row()) return rules::truth(true);
  const bool may_be = window.frame.measures_key() && !window.frame.excludes_row;
  return may_be ? missing(window.order[0].value) : rules::truth(false);
}

bool can_follow(const rules::Window& window) {
  return window.function != Aggregate::CountDistinct && window.function != Aggregate::Lag &&
         std::ranges::none_of(window.parts(), rules::reads_history);
}

std::set<std::size_t> pinned_by(const rules::Window& window) {
  std::vector<Expr> parts = window.parts();
  const bool is_nested = std::ranges::any_of(parts, rules::reads_history);
  if (!is_nested && (can_follow(window) || is_constant(is_in_own_frame(window), false)))
    parts.erase(parts.begin(), parts.begin() + rules::Window::kFallback);
  std::set<std::size_t> fields;
  for (const Expr& part : parts) fields.merge(inputs_of(part));
  return fields;
}

Expr with_own_row_apart(const Expr& column, rules::Schema& schema) {
  const rules::Window& window = *column->window;
  const Expr is_in = is_in_own_frame(window);
  if (!can_follow(window) || is_constant(is_in, false) || fields_of(window.contribution()).empty())
    return column;
  rules::Window rest = window;
  rest.frame.excludes_row = true;
  const Expr others = window_column(rest, schema);
  rest.filter = rules::all_of({is_in, window.filter});
  const Expr own = rest.contribution();
  const auto of = [&](Op op, std::vector<Expr> args) { return make(op, column->type, std::move(args)); };
  Expr whole = of(window.function == Aggregate::Min ? Op::Least : Op::Greatest, {others, own});
  if (window.function == Aggregate::Count)
    whole = of(Op::Add, {others, of(Op::Case, {present(own), rules::number(1), rules::number(0)})});
  if (window.function == Aggregate::Sum)
    whole = of(Op::Coalesce, {of(Op::Add, {own, of(Op::Coalesce, {others, rules::number(0)})}), others});
  // It still prints as the window that it stands for.
  return rules::make({.op = Op::Derived,
                      .type = column->type,
                      .args = {whole},
                      .name = column->name,
                      .window = column->window});
}

}  // namespace

Expr replace_windows(const Expr& expr, const std::function<Expr(const Expr&)>& by) {
  if (expr->op == Op::Field && expr->window) return by(expr);
  if (!reads_history(expr)) return expr;
  rules::Node node = *expr;
  for (Expr& arg : node.args) arg = replace_windows(arg, by);
  return make(std::move(node));
}

OwnRowRules split_off_own_row(const rules::RuleSet& set) {
  OwnRowRules result{set};
  rules::RuleSet& split = result.rules;
  const auto apart = [&](const Expr& column) { return with_own_row_apart(column, split.schema); };
  for (Expr& derived : split.definitions.fields) derived = replace_windows(derived, apart);
  for (std::vector<rules::Rule>* statements : {&split.rules, &split.watches, &split.allows}) {
    for (rules::Rule& rule : *statements) {
      rule.precondition = replace_windows(rule.precondition, apart);
      rule.body = replace_windows(rule.body, apart);
    }
  }
  for (const std::size_t field : fields_of(acceptance(set))) {
    if (set.schema[field].window) result.pinned.merge(pinned_by(*set.schema[field].window));
  }
  std::erase_if(result.pinned,
                [&](std::size_t field) { return set.schema[field].origin != rules::Origin::Sender; });
  for (const std::size_t field : result.pinned) split.schema[field].origin = rules::Origin::System;
  return result;
}

}  // namespace satbo::audit
