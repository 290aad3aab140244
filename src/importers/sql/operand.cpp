#include "importers/sql/operand.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"
#include "rules/evaluator.hpp"
#include "rules/operators.hpp"
#include "rules/signatures.hpp"
#include "satbo/error.hpp"
#include "sql/arithmetic.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// Forgets a grain that further arithmetic might overflow with.
std::optional<Number> modest(const Number& grain) {
  constexpr rules::Int128 kLargest = 1'000'000'000'000'000'000;
  if (grain.abs().numerator() > kLargest || grain.denominator() > kLargest) return std::nullopt;
  return grain.abs();
}

std::optional<Number> shared_grain(const std::optional<Number>& left, const std::optional<Number>& right) {
  return left && right ? modest(common_measure(*left, *right)) : std::nullopt;
}

bool is_multiple(const Operand& value, const Number& unit) {
  return value.grain && (*value.grain / unit).is_whole();
}

Operand merged(Op op, std::vector<Expr> args, const std::vector<Operand>& results) {
  Operand result{.grain = Number(0)};
  Type type = Type::Null;
  for (const Operand& branch : results) {
    type = common_type(type, branch.type()).value_or(type);
    result.grain = shared_grain(result.grain, branch.grain);
    if (branch.collation.source > result.collation.source) result.collation = branch.collation;
    result.has_zone = result.has_zone || branch.has_zone;
    if (branch.labels != nullptr) result.labels = branch.labels;
  }
  result.expr = make(op, type, std::move(args));
  return result;
}

/// Each `results[i]` is chosen by `conditions[i]`, and the last otherwise.
Expr integer_by_branch(const std::vector<Expr>& conditions, const std::vector<Operand>& results) {
  Expr usual;
  bool alike = true;
  std::vector<Expr> args;
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (i < conditions.size()) args.push_back(conditions[i]);
    args.push_back(results[i].is_integer);
    if (results[i].expr->op == Op::Literal && results[i].type() == Type::Null) continue;
    alike = alike && (!usual || same(usual, args.back()));
    usual = args.back();
  }
  return alike && usual ? usual : make(Op::Case, Type::Boolean, std::move(args));
}

/// Whether `twice` is 2a / b where `once` is a / b.
bool is_doubled(const Expr& twice, const Expr& once) {
  return twice && once && twice->op == Op::Divide && once->op == Op::Divide &&
         same(twice->args[1], once->args[1]) &&
         same(twice->args[0], make(Op::Multiply, Type::Number, {once->args[0], rules::number(2)}));
}

}  // namespace

Operand constant_operand(const rules::Value& value, Type type, bool is_integer) {
  const auto* number = std::get_if<Number>(&value);
  return {rules::literal(value, type), rules::truth(is_integer), modest(number != nullptr ? *number : 0)};
}

Operand whole(int value) {
  return constant_operand(Number(value), Type::Number, true);
}

Operand stored_as(Operand value, bool is_integer) {
  value.is_integer = rules::truth(is_integer);
  return value;
}

bool can_hold_letters(const Expr& text) {
  const auto* constant = std::get_if<std::string>(&text->value);
  return constant == nullptr || to_lower(*constant) != to_upper(*constant) ||
         character_count(*constant) < constant->size();
}

Expr lowered(const Expr& text) {
  const bool changes_case = text->op == Op::Lower || text->op == Op::Upper;
  return fold_constants(make(Op::Lower, Type::Text, {changes_case ? text->args[0] : text}));
}

Expr unpadded(const Expr& text) {
  const Expr& inner = text->op == Op::Lower ? text->args[0] : text;
  const bool is_trimmed = (inner->op == Op::Trim || inner->op == Op::RightTrim) && inner->args.size() == 1;
  return is_trimmed ? text : fold_constants(make(Op::RightTrim, Type::Text, {text}));
}

Operand calculated(Op op, const Operand& left, const Operand& right) {
  // This is how arithmetic.cpp rounds with nothing but whole numbers.
  if (op == Op::Subtract && is_doubled(left.cut_from, right.cut_from))
    return rounded({right.cut_from, right.is_integer}, 0);
  // To the rules, the start of a day is a date, and two dates are a number of days apart.
  if (op == Op::Subtract && left.expr->op == Op::DateTrunc && is_time(right.type()) &&
      (left.type() == Type::Timestamp || right.type() == Type::Timestamp))
    return calculated(op, calculated(Op::Add, left, constant_operand(Number(0), Type::Interval)), right);
  Type type = Type::Null;
  for (const rules::Signature& signature : rules::kSignatures) {
    if (type == Type::Null && signature.op == op &&
        common_type(left.type(), signature.left) == signature.left &&
        common_type(right.type(), signature.right) == signature.right &&
        (left.type() != Type::Date || signature.left == Type::Date) &&
        (right.type() != Type::Date || signature.right == Type::Date)) {
      type = signature.result;
    }
  }
  if (type == Type::Null) {
    throw InputError(fmt::format("cannot apply {} to {} and {}", spelling_of(op), describe(left.type()),
                                 describe(right.type())));
  }
  Operand result{make(op, type, {left.expr, right.expr}), rules::all_of({left.is_integer, right.is_integer})};
  result.is_money = (left.is_money || is_constant(left.is_integer, true)) &&
                    (right.is_money || is_constant(right.is_integer, true)) &&
                    (left.is_money || right.is_money);
  result.has_zone = type == Type::Timestamp && (left.has_zone || right.has_zone);
  const auto* divisor = std::get_if<Number>(&right.expr->value);
  if (op == Op::Divide) {
    result.is_integer = rules::truth(false);
    if (left.grain && right.grain && divisor != nullptr && *divisor != 0)
      result.grain = modest(*left.grain / *divisor);
  } else if (op == Op::Multiply) {
    if (left.grain && right.grain) result.grain = modest(*left.grain * *right.grain);
  } else if (type == Type::Number && left.type() == Type::Date) {
    result = {result.expr, rules::truth(true), Number(1)};
  } else {
    result.grain = shared_grain(left.grain, right.grain);
  }
  return result;
}

Operand signed_operand(Op negate_or_abs, const Operand& value) {
  Operand result{make(negate_or_abs, value.type(), {value.expr}), value.is_integer, value.grain};
  if (value.expr->op == Op::Literal && is_ordered(value.type())) result.expr = fold_constants(result.expr);
  return result;
}

Operand rounded(const Operand& value, int digits) {
  const Number unit = Number::decimal(1, digits);
  if (is_multiple(value, unit)) return value;
  std::vector<Expr> args{value.expr};
  if (digits != 0) args.push_back(rules::number(digits));
  return {make(Op::Round, Type::Number, std::move(args)), value.is_integer, unit};
}

Operand floored(const Operand& value) {
  if (is_multiple(value, 1)) return value;
  return {make(Op::Floor, Type::Number, {value.expr}), value.is_integer, Number(1)};
}

Operand ceiled(const Operand& value) {
  if (is_multiple(value, 1)) return value;
  return {make(Op::Ceil, Type::Number, {value.expr}), value.is_integer, Number(1)};
}

Operand remainder_of(const Operand& dividend, const Operand& divisor) {
  return {make(Op::Remainder, Type::Number, {dividend.expr, divisor.expr}),
          rules::all_of({dividend.is_integer, divisor.is_integer}),
          shared_grain(dividend.grain, divisor.grain)};
}

Operand extreme(Op op, const std::vector<Operand>& values) {
  std::vector<Expr> args;
  std::vector<Expr> whole_ones;
  for (const Operand& value : values) {
    args.push_back(value.expr);
    whole_ones.push_back(value.is_integer);
  }
  Operand result = merged(op, std::move(args), values);
  result.is_integer = rules::all_of(whole_ones);
  return result;
}

Operand truncated(const Operand& value) {
  if (is_multiple(value, 1)) return {value.expr, value.is_integer, value.grain, {}, value.expr};
  Operand result = chosen({compare(Op::Less, value.expr, rules::number(0))}, {ceiled(value), floored(value)});
  result.is_integer = value.is_integer;
  result.cut_from = value.expr;
  return result;
}

Operand chosen(const std::vector<Expr>& conditions, const std::vector<Operand>& results) {
  std::vector<Expr> tests;
  std::vector<Operand> branches;
  std::vector<Expr> args;
  for (std::size_t i = 0; i < results.size(); ++i) {
    const bool last = i == conditions.size() || is_constant(conditions[i], true);
    if (!last && is_constant(conditions[i], false)) continue;
    if (!last) args.push_back(tests.emplace_back(conditions[i]));
    args.push_back(branches.emplace_back(results[i]).expr);
    if (last) break;
  }
  if (tests.empty()) return branches.at(0);
  Operand result = merged(Op::Case, std::move(args), branches);
  result.is_integer = integer_by_branch(tests, branches);
  return result;
}

Operand coalesced(const std::vector<Operand>& values) {
  std::vector<Expr> args;
  std::vector<Expr> tests;
  tests.reserve(values.size());
  for (const Operand& value : values) tests.push_back(rules::present(args.emplace_back(value.expr)));
  tests.pop_back();
  Operand result = merged(Op::Coalesce, std::move(args), values);
  result.is_integer = integer_by_branch(tests, values);
  return result;
}

Operand in_units_of(const Operand& time, const Number& seconds) {
  const Operand span = is_time(time.type())
                           ? calculated(Op::Subtract, time, constant_operand(Number(0), Type::Timestamp))
                           : time;
  return calculated(Op::Divide, span, constant_operand(seconds, Type::Interval));
}

Operand day_of(const Operand& time) {
  if (time.type() != Type::Timestamp) return time;
  return {.expr = fold_constants(
              make(Op::DateTrunc, Type::Date, {rules::literal(std::string("day"), Type::Text), time.expr})),
          .grain = rules::kSecondsPerDay};
}

Operand part_of_time(const std::string& part, const Operand& time, const Syntax& place) {
  if (!rules::date_part_named(part, Op::Extract))
    throw Untranslatable{place.offset, "rules can't extract the " + part};
  return {make(Op::Extract, Type::Number, {rules::literal(part, Type::Text), time.expr}), rules::truth(true),
          Number(1)};
}

Operand period_start(const std::string& part, const Operand& time, const Syntax& place) {
  if (!rules::date_part_named(part, Op::DateTrunc))
    throw Untranslatable{place.offset, "rules can't cut a time to the " + part};
  return {.expr = make(Op::DateTrunc, Type::Timestamp, {rules::literal(part, Type::Text), time.expr}),
          .grain = Number(1)};
}

Operand span_of(const Operand& count, const std::string& unit, const Syntax& place) {
  const std::optional<rules::Interval> each =
      rules::parse_interval(unit == "quarter" ? "3 months" : "1 " + unit);
  if (!each) throw Untranslatable{place.offset, fmt::format("rules have no interval of a {}", unit)};
  const auto* constant = std::get_if<Number>(&count.expr->value);
  if (constant != nullptr && (!each->in_months || constant->is_whole()))
    return constant_operand(*constant * each->size, each->in_months ? Type::Months : Type::Interval);
  if (each->in_months) throw Untranslatable{place.offset, "a number of months must be a whole constant"};
  return calculated(Op::Multiply, count, constant_operand(each->size, Type::Interval));
}

Operand time_after_epoch(const Operand& count, const Number& seconds_each) {
  return calculated(Op::Add, constant_operand(Number(0), Type::Timestamp),
                    calculated(Op::Multiply, count, constant_operand(seconds_each, Type::Interval)));
}

}  // namespace satbo::sql
