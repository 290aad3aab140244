#include "review/complete.hpp"

#include <algorithm>

#include "rules/build.hpp"

namespace satbo::review {

using rules::Expr;
using rules::Op;

namespace {

bool tests_presence(const Expr& expr) {
  return expr->op == Op::IsNull || std::ranges::any_of(expr->args, tests_presence);
}

/// The part of a violation that doesn't rest on a value's being there.
Expr whatever_is_missing(const Expr& violated) {
  if (violated->op == Op::IsNull) return violated->negated ? rules::truth(false) : violated;
  if (violated->op == Op::Derived) return whatever_is_missing(violated->args[0]);
  if (violated->op == Op::Not) {
    const Expr& denied = violated->args[0];
    const Expr inward = negate(denied->op == Op::Derived ? denied->args[0] : denied);
    if (!same(inward, violated)) return whatever_is_missing(inward);
  }
  // IS NULL inside a comparison, a CASE or a sum may ask for a missing value as well as against one.
  if (violated->op != Op::And && violated->op != Op::Or)
    return tests_presence(violated) ? rules::truth(false) : violated;
  std::vector<Expr> parts;
  for (const Expr& part : violated->args) parts.push_back(whatever_is_missing(part));
  return violated->op == Op::And ? all_of(parts) : any_of(parts);
}

}  // namespace

Expr passes(const rules::Rule& rule) {
  return not_true(violation(rule));
}

Expr passes_or_invites_missing(const rules::Rule& rule) {
  return not_true(whatever_is_missing(violation(rule)));
}

std::set<std::size_t> tested_for_missing(const Expr& condition) {
  std::set<std::size_t> fields;
  for_each_node(condition, [&](const Expr& node) {
    if (node->op == Op::IsNull || node->op == Op::Coalesce) fields.merge(fields_of(node));
  });
  return fields;
}

}  // namespace satbo::review
