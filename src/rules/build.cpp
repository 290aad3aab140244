#include "rules/build.hpp"

#include <unordered_set>

#include "rules/operators.hpp"

namespace satbo::rules {
namespace {

Expr connect(Op op, const std::vector<Expr>& conditions) {
  const bool neutral = op == Op::And;
  std::vector<Expr> parts;
  std::unordered_set<Expr, ExprHash, ExprEqual> seen;
  std::vector<Expr> pending(conditions.rbegin(), conditions.rend());
  while (!pending.empty()) {
    Expr part = std::move(pending.back());
    pending.pop_back();
    if (is_constant(part, !neutral)) return part;
    if (part->op == op) {
      pending.insert(pending.end(), part->args.rbegin(), part->args.rend());
    } else if (!is_constant(part, neutral) && seen.insert(part).second) {
      parts.push_back(std::move(part));
    }
  }
  if (parts.size() < 2) return parts.empty() ? truth(neutral) : parts[0];
  return make(op, Type::Boolean, std::move(parts));
}

Expr truth_test(Op op, const Expr& condition, bool passes) {
  if (condition->op == Op::Literal) return truth(condition->value != Value(!passes));
  return make(op, Type::Boolean, {condition}, true);
}

}  // namespace

Expr literal(Value value, Type type) {
  if (is_null(value)) type = Type::Null;
  return make({.op = Op::Literal, .type = type, .value = std::move(value)});
}

Expr number(const Number& value) {
  return literal(value, Type::Number);
}

Expr truth(bool value) {
  return literal(value, Type::Boolean);
}

Expr field_ref(const Schema& schema, std::size_t field) {
  return make({.op = Op::Field,
               .type = schema[field].type,
               .name = schema[field].name,
               .field = field,
               .window = schema[field].window});
}

Expr compare(Op op, Expr left, Expr right) {
  return make(op, Type::Boolean, {std::move(left), std::move(right)});
}

Expr compare(Op op, const Expr& left, Value right) {
  return compare(op, left, literal(std::move(right), left->type));
}

Expr one_of(const Expr& subject, const std::vector<Value>& values, bool negated) {
  if (values.empty()) return negated ? present(subject) : truth(false);
  if (values.size() == 1) return compare(negated ? Op::NotEqual : Op::Equal, subject, values[0]);
  std::vector<Expr> args{subject};
  for (const Value& value : values) args.push_back(literal(value, subject->type));
  return make(Op::In, Type::Boolean, std::move(args), negated);
}

Expr missing(Expr subject) {
  return make(Op::IsNull, Type::Boolean, {std::move(subject)});
}

Expr present(Expr subject) {
  return make(Op::IsNull, Type::Boolean, {std::move(subject)}, true);
}

Expr all_of(const std::vector<Expr>& conditions) {
  return connect(Op::And, conditions);
}

Expr any_of(const std::vector<Expr>& conditions) {
  return connect(Op::Or, conditions);
}

Expr negate(const Expr& condition) {
  const Op op = condition->op;
  const std::vector<Expr>& args = condition->args;
  if (op == Op::Literal) return is_null(condition->value) ? condition : truth(is_constant(condition, false));
  if (op == Op::Not) return args[0];
  if (op == Op::And || op == Op::Or) {
    std::vector<Expr> parts;
    parts.reserve(args.size());
    for (const Expr& arg : args) parts.push_back(negate(arg));
    return connect(op == Op::And ? Op::Or : Op::And, parts);
  }
  for (const auto& [one, other] : {std::pair(Op::Equal, Op::NotEqual), std::pair(Op::Less, Op::GreaterEqual),
                                   std::pair(Op::Greater, Op::LessEqual)}) {
    if (op == one || op == other) return make(op == one ? other : one, Type::Boolean, args);
  }
  if (!has_negated_form(op)) return make(Op::Not, Type::Boolean, {condition});
  Node opposite = *condition;
  opposite.type = Type::Boolean;
  opposite.negated = !opposite.negated;
  return make(std::move(opposite));
}

Expr not_true(const Expr& condition) {
  return truth_test(Op::IsTrue, condition, false);
}

Expr not_false(const Expr& condition) {
  return truth_test(Op::IsFalse, condition, true);
}

Op mirrored(Op comparison) {
  for (const auto& [one, other] :
       {std::pair(Op::Less, Op::Greater), std::pair(Op::LessEqual, Op::GreaterEqual)}) {
    if (comparison == one || comparison == other) return comparison == one ? other : one;
  }
  return comparison;
}

}  // namespace satbo::rules
