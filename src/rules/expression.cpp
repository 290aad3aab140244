#include "rules/expression.hpp"

#include <algorithm>

#include "rules/value_list.hpp"

namespace satbo::rules {
namespace {

std::size_t mix_hash(std::size_t seed, std::size_t part) {
  return (seed ^ part) * 0x9e3779b97f4a7c15ULL + (seed >> 29);
}

}  // namespace

std::size_t hash_of(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return std::hash<std::string>()(*text);
  if (const auto* number = std::get_if<Number>(&value)) {
    return mix_hash(static_cast<std::size_t>(number->numerator()),
                    static_cast<std::size_t>(number->denominator()) << 32);
  }
  return value == Value(true) ? 1 : 0;
}

Expr make(Node node) {
  node.hash = mix_hash(static_cast<std::size_t>(node.op) * 2 + (node.negated ? 1 : 0), hash_of(node.value));
  node.hash = mix_hash(node.hash, std::hash<std::string>()(node.name));
  if (node.list) node.hash = mix_hash(node.hash, node.list->hash());
  node.depth = node.size = 1;
  for (const Expr& arg : node.args) {
    node.hash = mix_hash(node.hash, arg->hash);
    node.depth = std::max(node.depth, arg->depth + 1);
    node.size += arg->size;
  }
  return std::make_shared<const Node>(std::move(node));
}

Expr make(Op op, Type type, std::vector<Expr> args, bool negated) {
  return make({.op = op, .type = type, .args = std::move(args), .negated = negated});
}

Expr with_args(const Expr& expr, std::vector<Expr> args) {
  if (args == expr->args) return expr;
  if (expr->op == Op::Derived) return args[0];
  Node node = *expr;
  if (node.op == Op::In && !std::equal(args.begin() + 1, args.end(), node.args.begin() + 1, node.args.end()))
    node.name.clear();
  node.args = std::move(args);
  return make(std::move(node));
}

bool same(const Expr& left, const Expr& right) {
  return left == right || (left->hash == right->hash && left->op == right->op && left->type == right->type &&
                           left->negated == right->negated && left->value == right->value &&
                           left->name == right->name && left->field == right->field &&
                           (left->list == right->list ||
                            (left->list && right->list && left->list->values() == right->list->values())) &&
                           std::ranges::equal(left->args, right->args, same));
}

void for_each_node(const Expr& expr, const std::function<void(const Expr&)>& visitor) {
  visitor(expr);
  for (const Expr& arg : expr->args) for_each_node(arg, visitor);
}

bool mentions(const Expr& expr, std::size_t field) {
  if (expr->op == Op::Field) return expr->field == field;
  return std::ranges::any_of(expr->args, [&](const Expr& arg) { return mentions(arg, field); });
}

std::set<std::size_t> fields_of(const Expr& expr) {
  std::set<std::size_t> fields;
  for_each_node(expr, [&](const Expr& node) {
    if (node->op == Op::Field) fields.insert(node->field);
  });
  return fields;
}

Expr substitute(const Expr& expr, std::size_t field, const Expr& replacement) {
  if (expr->op == Op::Field) return expr->field == field ? replacement : expr;
  std::vector<Expr> args;
  args.reserve(expr->args.size());
  for (const Expr& arg : expr->args) args.push_back(substitute(arg, field, replacement));
  return with_args(expr, std::move(args));
}

std::vector<Expr> conjuncts(const Expr& condition) {
  if (condition->op == Op::Literal && condition->value == Value(true)) return {};
  if (condition->op != Op::And) return {condition};
  std::vector<Expr> parts;
  for (const Expr& arg : condition->args) {
    for (Expr& part : conjuncts(arg)) parts.push_back(std::move(part));
  }
  return parts;
}

}  // namespace satbo::rules
