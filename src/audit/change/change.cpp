#include "audit/change/change.hpp"

#include <algorithm>

#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;

bool Change::moves(std::size_t other) const {
  return other == field || std::ranges::count(followers, other, &Follower::field) > 0;
}

Expr Change::after(Expr expr) const {
  if (followers.empty() || (expr->args.empty() && expr->op != Op::Field)) return expr;
  if (expr->op == Op::Field) {
    const auto follower = std::ranges::find(followers, expr->field, &Follower::field);
    return follower == followers.end() ? expr : follower->value;
  }
  std::vector<Expr> args;
  args.reserve(expr->args.size());
  for (const Expr& arg : expr->args) args.push_back(after(arg));
  return with_args(expr, std::move(args));
}

rules::Row Change::applied_to(const rules::Row& row, const rules::Value& value) const {
  rules::Row chosen = row;
  chosen[field] = value;
  if (followers.empty()) return chosen;
  rules::Row changed = chosen;
  for (const Follower& follower : followers) changed[follower.field] = evaluate(follower.value, chosen);
  return changed;
}

bool Change::passes(const rules::Row& row) const {
  return std::ranges::none_of(barriers,
                              [&](const Barrier& barrier) { return holds(barrier.violation, row); });
}

std::vector<std::size_t> differing_fields(const Change& change, const rules::Row& before,
                                          const rules::Row& after) {
  std::vector<std::size_t> fields{change.field};
  for (const Change::Follower& follower : change.followers) {
    if (before[follower.field] != after[follower.field]) fields.push_back(follower.field);
  }
  return fields;
}

void recompute_columns(const rules::RuleSet& set, rules::Row& row) {
  for (const Expr& derived : set.definitions.fields) {
    const std::optional<std::size_t> column = find_field(set.schema, derived->name);
    if (column && set.schema[*column].origin == rules::Origin::Formula &&
        set.schema[*column].type == derived->type)
      row[*column] = evaluate(derived, row);
  }
}

}  // namespace satbo::audit
