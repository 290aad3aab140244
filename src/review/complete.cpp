#include "review/complete.hpp"

#include "rules/build.hpp"

namespace satbo::review {

using rules::Expr;
using rules::Op;

namespace {

/// The part of a violation that doesn't rest on a value's being there.
Expr whatever_is_missing(const Expr& violated) {
  if (violated->op == Op::IsNull && violated->negated) return rules::truth(false);
  if (violated->op == Op::Not) {
    const Expr inward = negate(violated->args[0]);
    return same(inward, violated) ? violated : whatever_is_missing(inward);
  }
  if (violated->op != Op::And && violated->op != Op::Or) return violated;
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
