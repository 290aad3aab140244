#include "rules/evaluator.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/calendar.hpp"
#include "rules/clock.hpp"
#include "rules/date_parts.hpp"
#include "rules/like.hpp"
#include "rules/operators.hpp"
#include "rules/regex.hpp"
#include "rules/text_functions.hpp"
#include "rules/value_list.hpp"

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
  if (op == Op::Equal || op == Op::NotEqual) return (left == right) == (op == Op::Equal);
  if (op == Op::Less || op == Op::GreaterEqual) return (left < right) == (op == Op::Less);
  return (right < left) == (op == Op::Greater);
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

Value remainder_of(const Number& dividend, const Number& divisor) {
  if (divisor == 0) return {};
  const Number rest = dividend.abs() - (dividend / divisor).abs().floor() * divisor.abs();
  return dividend.sign() < 0 ? -rest : rest;
}

Value extreme(const Node& node, const Row& row) {
  Value best;
  for (const Expr& arg : node.args) {
    Value value = evaluate(arg, row);
    if (is_null(best) || (!is_null(value) && (value < best) == (node.op == Op::Least)))
      best = std::move(value);
  }
  return best;
}

/// These two give NULL where an operand is NULL.
template <class Operand, class Function>
Value apply_to_one(const Node& node, const Row& row, const Function& function) {
  const Value value = evaluate(node.args[node.op == Op::Extract || node.op == Op::DateTrunc ? 1 : 0], row);
  return is_null(value) ? Value() : Value(function(std::get<Operand>(value)));
}

template <class Operand, class Function>
Value apply_to_two(const Node& node, const Row& row, const Function& function) {
  const Value first = evaluate(node.args[0], row);
  const Value second = evaluate(node.args[1], row);
  if (is_null(first) || is_null(second)) return {};
  return function(std::get<Operand>(first), std::get<Operand>(second));
}

}  // namespace

Number seconds_per_unit(const Node& sum, std::size_t operand) {
  return sum.type == Type::Date && sum.args[operand]->type == Type::Number ? kSecondsPerDay : 1;
}

Value evaluate(const Expr& expr, const Row& row) {
  const Node& node = *expr;
  const std::size_t count = node.args.size();
  const auto arg = [&](std::size_t i) { return evaluate(node.args[i], row); };
  const auto on_number = [&](const auto& function) { return apply_to_one<Number>(node, row, function); };
  const auto on_text = [&](const auto& function) { return apply_to_one<std::string>(node, row, function); };
  using Text = const std::string&;
  switch (node.op) {
    case Op::Literal: return node.value;
    // A row that comes without its history has no value for a window.
    case Op::Field: return node.window && node.field >= row.size() ? Value() : row[node.field];
    case Op::Derived: return arg(0);
    case Op::Window: throw std::logic_error("a window was not bound");
    case Op::Now: return current_time();
    case Op::Today: return current_date();
    case Op::Not: return flipped(arg(0), true);
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: {
      const Value first = arg(0);
      return compare_values(node.op, first, arg(1));
    }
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
    case Op::Least:
    case Op::Greatest: return extreme(node, row);
    case Op::InList: {
      const Value subject = arg(0);
      return is_null(subject) ? Value() : Value(node.list->contains(subject) != node.negated);
    }
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
      return apply_to_two<Number>(
          node, row, [&](const Number& left, const Number& right) { return calculate(node, left, right); });
    case Op::Remainder: return apply_to_two<Number>(node, row, remainder_of);
    case Op::Negate: return on_number([](const Number& value) { return -value; });
    case Op::Abs: return on_number([](const Number& value) { return value.abs(); });
    case Op::Round:
      return on_number([&](const Number& value) { return value.round(whole_operand(node, 1)); });
    case Op::Floor: return on_number([](const Number& value) { return value.floor(); });
    case Op::Ceil: return on_number([](const Number& value) { return value.ceil(); });
    case Op::Extract:
      return on_number(
          [&](const Number& time) { return Number(extract_part(date_part_of(node), whole_seconds(time))); });
    case Op::DateTrunc:
      return on_number(
          [&](const Number& time) { return Number(start_of(date_part_of(node), whole_seconds(time))); });
    case Op::AtTimeZone:
      return on_number(
          [&](const Number& time) { return time + zone_of(node).offset_at(whole_seconds(time)); });
    case Op::Like:
      return apply_to_two<std::string>(node, row, [&](Text text, Text pattern) {
        return LikePattern(pattern, escape_of(node)).matches(text) != node.negated;
      });
    case Op::Matches:
      return on_text([&](Text text) { return regex_matches(text_operand(node, 1), text) != node.negated; });
    case Op::Concat: return apply_to_two<std::string>(node, row, std::plus());
    case Op::Length: return on_text([](Text text) { return Number(character_count(text)); });
    case Op::Lower: return on_text(to_lower);
    case Op::Upper: return on_text(to_upper);
    case Op::Substring:
    case Op::Left:
    case Op::Right: return on_text([&](Text text) { return std::string(part_of(node, text)); });
    case Op::Trim:
    case Op::LeftTrim:
    case Op::RightTrim: return on_text([&](Text text) { return std::string(trimmed(node, text)); });
    case Op::Replace:
      return on_text([&](Text text) { return replaced(text, text_operand(node, 1), text_operand(node, 2)); });
    case Op::ToInteger: return on_text(to_integer);
    case Op::LuhnValid: return on_text(is_luhn_valid);
    case Op::IbanValid: return on_text(is_iban_valid);
  }
  return {};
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
  if (expr->args.empty() || expr->op == Op::Derived) return expr;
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
