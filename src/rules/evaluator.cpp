#include "rules/evaluator.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/like.hpp"
#include "rules/signatures.hpp"

namespace satbo::rules {
namespace {

Value flipped(const Value& truth_value, bool flip) {
  return flip && !is_null(truth_value) ? Value(!std::get<bool>(truth_value)) : truth_value;
}

/// AND if `decisive` is false, OR if true, over `count` truth values.
template <class Operand>
Value combine(bool decisive, std::size_t count, const Operand& operand) {
  bool unknown = false;
  for (std::size_t i = 0; i < count; ++i) {
    const Value value = operand(i);
    if (value == Value(decisive)) return decisive;
    unknown = unknown || is_null(value);
  }
  return unknown ? Value() : Value(!decisive);
}

Value compare_values(Op op, const Value& left, const Value& right) {
  if (is_null(left) || is_null(right)) return {};
  switch (op) {
    case Op::Equal: return left == right;
    case Op::NotEqual: return left != right;
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    default: return left >= right;
  }
}

Value calculate(const Node& node, const Number& left, const Number& right) {
  if (node.op == Op::Multiply) return left * right;
  if (node.op == Op::Divide) return right == 0 ? Value() : Value(left / right);
  const Number change = node.op == Op::Add ? right : -right;
  if (node.args[1]->type == Type::Months)
    return add_months(left, static_cast<std::int64_t>(change.numerator()));
  const Number result = left * seconds_per_unit(node, 0) + change * seconds_per_unit(node, 1);
  return node.type == Type::Number && node.args[0]->type == Type::Date ? result / kSecondsPerDay : result;
}

/// The operators that give NULL when an operand is NULL.
Value apply_strict(const Node& node, const Value& first, const Value& second) {
  if (is_comparison(node.op)) return compare_values(node.op, first, second);
  if (is_arithmetic(node.op)) return calculate(node, std::get<Number>(first), std::get<Number>(second));
  switch (node.op) {
    case Op::Not: return !std::get<bool>(first);
    case Op::Like:
      return LikePattern(std::get<std::string>(second), escape_of(node))
                 .matches(std::get<std::string>(first)) != node.negated;
    case Op::Negate: return -std::get<Number>(first);
    case Op::Abs: return std::get<Number>(first).abs();
    case Op::Round:
      return std::get<Number>(first).round(static_cast<int>(std::get<Number>(second).numerator()));
    case Op::Length: return Number(character_count(std::get<std::string>(first)));
    case Op::Lower: return to_lower(std::get<std::string>(first));
    default: return to_upper(std::get<std::string>(first));
  }
}

}  // namespace

Number seconds_per_unit(const Node& sum, std::size_t operand) {
  return sum.type == Type::Date && sum.args[operand]->type == Type::Number ? kSecondsPerDay : 1;
}

Value evaluate(const Expr& expr, const Row& row) {
  const Node& node = *expr;
  const std::size_t count = node.args.size();
  const auto arg = [&](std::size_t i) { return evaluate(node.args[i], row); };
  switch (node.op) {
    case Op::Literal: return node.value;
    case Op::Field: return row[node.field];
    case Op::And:
    case Op::Or: return combine(node.op == Op::Or, count, arg);
    case Op::In:
    case Op::Between: {
      const Value subject = arg(0);
      const auto test = [&](std::size_t i) {
        const Op bound = i == 0 ? Op::GreaterEqual : Op::LessEqual;
        return compare_values(node.op == Op::In ? Op::Equal : bound, subject, arg(i + 1));
      };
      return flipped(combine(node.op == Op::In, count - 1, test), node.negated);
    }
    case Op::IsNull: return is_null(arg(0)) != node.negated;
    case Op::IsTrue:
    case Op::IsFalse: return (arg(0) == Value(node.op == Op::IsTrue)) != node.negated;
    case Op::Case:
      for (std::size_t i = 0; i + 1 < count; i += 2) {
        if (holds(node.args[i], row)) return arg(i + 1);
      }
      return arg(count - 1);
    case Op::Coalesce:
      for (std::size_t i = 0; i < count; ++i) {
        if (Value value = arg(i); !is_null(value)) return value;
      }
      return {};
    default: {
      const Value first = arg(0);
      const Value second = count > 1 ? arg(1) : Value(Number(0));
      return is_null(first) || is_null(second) ? Value() : apply_strict(node, first, second);
    }
  }
}

bool holds(const Expr& condition, const Row& row) {
  return evaluate(condition, row) == Value(true);
}

Verdict judge(const Rule& rule, const Row& row) {
  if (!holds(rule.precondition, row)) return Verdict::NotTrigger;
  return evaluate(rule.body, row) == Value(false) ? Verdict::NotPass : Verdict::Pass;
}

bool accepts(const std::vector<Rule>& rules, const Row& row) {
  return std::ranges::none_of(rules, [&](const Rule& rule) { return judge(rule, row) == Verdict::NotPass; });
}

bool accepts(const RuleSet& set, const Row& row) {
  return std::ranges::any_of(set.allows, [&](const Rule& allow) { return holds(allow.body, row); }) ||
         accepts(set.rules, row);
}

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::Pass) return "Pass";
  return verdict == Verdict::NotPass ? "Not Pass" : "Not Trigger";
}

Expr fold_constants(const Expr& expr) {
  if (expr->args.empty()) return expr;
  std::vector<Expr> args;
  args.reserve(expr->args.size());
  for (const Expr& arg : expr->args) args.push_back(fold_constants(arg));
  if (std::ranges::all_of(args, [](const Expr& arg) { return arg->op == Op::Literal; })) {
    return literal(evaluate(with_args(expr, std::move(args)), {}), expr->type);
  }
  if (expr->op == Op::And) return all_of(args);
  return expr->op == Op::Or ? any_of(args) : with_args(expr, std::move(args));
}

}  // namespace satbo::rules
