#include "log/columns/program.hpp"

#include <algorithm>

#include "rules/build.hpp"
#include "rules/operators.hpp"

namespace satbo::log {
namespace {

using rules::Expr;
using rules::Op;

bool is_literal(const Expr& expr) {
  return expr->op == Op::Literal;
}

Expr in_fewer_forms(const Expr& expr) {
  const std::vector<Expr>& args = expr->args;
  if (rules::is_comparison(expr->op) && is_literal(args[0])) {
    return rules::compare(rules::mirrored(expr->op), args[1], args[0]);
  }
  if (expr->op == Op::Least || expr->op == Op::Greatest) return as_case(*expr);
  std::vector<Expr> tests;
  if (expr->op == Op::Between) {
    tests = {rules::compare(Op::GreaterEqual, args[0], args[1]),
             rules::compare(Op::LessEqual, args[0], args[2])};
  } else if (expr->op == Op::In && !std::all_of(args.begin() + 1, args.end(), is_literal)) {
    for (std::size_t i = 1; i < args.size(); ++i)
      tests.push_back(rules::compare(Op::Equal, args[0], args[i]));
  } else {
    return expr;
  }
  const Expr joined = make(expr->op == Op::In ? Op::Or : Op::And, rules::Type::Boolean, std::move(tests));
  return expr->negated ? make(Op::Not, rules::Type::Boolean, {joined}) : joined;
}

}  // namespace

std::size_t Program::add(const Expr& expr) {
  if (expr->op == Op::Derived) return add(expr->args[0]);
  auto found = known_.find(expr);
  if (found == known_.end()) {
    Step step{.source = expr, .node = in_fewer_forms(expr)};
    for (const Expr& arg : step.node->args) {
      if (step.node->op != Op::In || step.args.empty()) {
        step.args.push_back(add(arg));
      } else if (rules::is_null(arg->value)) {
        step.lists_null = true;
      } else {
        step.list.push_back(arg->value);
      }
    }
    std::sort(step.list.begin(), step.list.end());
    step.list.erase(std::unique(step.list.begin(), step.list.end()), step.list.end());
    found = known_.emplace(expr, steps_.size()).first;
    steps_.push_back(std::move(step));
  }
  ++steps_[found->second].uses;
  return found->second;
}

std::vector<std::size_t> Program::add_all(const std::vector<Expr>& exprs) {
  std::vector<std::size_t> added;
  added.reserve(exprs.size());
  for (const Expr& expr : exprs) added.push_back(add(expr));
  return added;
}

}  // namespace satbo::log
