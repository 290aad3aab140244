#include <algorithm>

#include "importers/gorules/zen.hpp"
#include "rules/calendar.hpp"

namespace satbo::importers {
namespace {

ZenValue as_test(ZenValue value) {
  value.is_test = true;
  return value;
}

Expr matching(const Expr& text, const std::string& regex) {
  return formula(Op::Matches, Type::Boolean, {text, text_value(regex)});
}

/// Seconds since midnight.
ZenValue time_of_day(const ZenValue& operand, const ZenScope& scope) {
  const Expr text = as_type(operand.value(), Type::Text);
  const std::string rest = ":[0-5][0-9](:[0-5][0-9])?";
  const std::string hour = "([01][0-9]|2[0-3])";
  const auto seconds_from = [&](int start, int hour_digits) {
    const auto digits = [&](int at, int count) {
      return formula(Op::ToInteger, Type::Number,
                     {formula(Op::Substring, Type::Text, {text, rules::number(at), rules::number(count)})});
    };
    const auto times = [](const Expr& count, int unit) {
      return arithmetic(Op::Multiply, count, rules::number(unit));
    };
    const int minute = start + hour_digits + 1;
    return arithmetic(
        Op::Add, arithmetic(Op::Add, times(digits(start, hour_digits), 3600), times(digits(minute, 2), 60)),
        formula(Op::Coalesce, Type::Number, {digits(minute + 3, 2), rules::number(0)}));
  };
  Expr seconds = first_of({{matching(text, "^" + hour + rest + "$"), seconds_from(1, 2)},
                           {matching(text, "^[0-9]" + rest + "$"), seconds_from(1, 1)},
                           {matching(text, "^[0-9]{4}-[0-9]{2}-[0-9]{2}( " + hour + rest + "|T" + hour +
                                               ":[0-5][0-9]:[0-5][0-9]Z)$"),
                            seconds_from(12, 2)}},
                          null_value());
  if (seconds->op != Op::Literal) {
    seconds = scope.model.with_caveat(
        seconds, scope.place, "time() is taken to fail on all but H:MM[:SS], alone or after a date in UTC");
  } else if (is_null_value(seconds)) {
    throw Refusal("time() has a constant that isn't HH:MM[:SS]");
  }
  return {single(Scalar{seconds, false}), any_of({operand.fails, is_missing(seconds)}),
          operand.is_null_on_failure};
}

/// Seconds since 1970.
ZenValue epoch_seconds(const ZenValue& operand) {
  Expr time = operand.value();
  if (time->op == Op::Literal) {
    const std::optional<rules::Number> moment = rules::parse_timestamp(constant_text(time));
    if (!moment) throw Refusal("date() has a constant that is no fixed date");
    time = rules::literal(*moment, Type::Timestamp);
  }
  const Expr since =
      formula(Op::Subtract, Type::Interval,
              {as_type(time, Type::Timestamp), rules::literal(rules::Number(0), Type::Timestamp)});
  return zen_strict(
      formula(Op::Divide, Type::Number, {since, rules::literal(rules::Number(1), Type::Interval)}),
      {operand});
}

ZenValue aggregate(const std::string& name, const ZenValue& list) {
  std::vector<ZenValue> operands{{single(truth(true)), list.fails, is_constant(list.fails, false)}};
  std::vector<Expr> values;
  for (const Scalar& item : fixed_items(list.datum)) {
    operands.push_back({single(item)});
    values.push_back(as_type(item.value, Type::Number));
  }
  if (values.empty()) throw Refusal(name + "() of an empty list can't be translated");
  Expr result = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    result = name == "min" || name == "max"
                 ? formula(name == "min" ? Op::Least : Op::Greatest, Type::Number, {result, values[i]})
                 : arithmetic(Op::Add, result, values[i]);
  }
  if (name == "avg") result = arithmetic(Op::Divide, result, rules::number(values.size()));
  ZenValue total = zen_strict(result, operands);
  total.is_null_on_failure = is_constant(total.fails, false);
  return total;
}

ZenValue spelt_out(const ZenValue& operand) {
  const Scalar& scalar = operand.datum->scalar();
  if (scalar.value->type == Type::Number) throw Refusal("a number can't be turned into text");
  const Expr text = scalar.value->type == Type::Boolean
                        ? first_of({{scalar.value, text_value("true")}}, text_value("false"))
                        : as_type(scalar.value, Type::Text);
  return zen_lenient(single(Scalar{first_of({{scalar.is_null(), text_value("null")}}, text), false}),
                     {operand});
}

std::optional<ZenValue> call_on_one(const std::string& name, const ZenValue& operand, const ZenScope& scope) {
  static const std::map<std::string, Op> kOfNumbers{
      {"abs", Op::Abs}, {"floor", Op::Floor}, {"ceil", Op::Ceil}, {"round", Op::Round}};
  static const std::map<std::string, Op> kOfTexts{
      {"len", Op::Length}, {"upper", Op::Upper}, {"lower", Op::Lower}};
  if (name == "min" || name == "max" || name == "sum" || name == "avg") return aggregate(name, operand);
  if (name == "len" && operand.datum->items) {
    std::vector<Expr> guards;
    for (const auto& [guard, item] : *operand.datum->items) guards.push_back(guard);
    return zen_lenient(single(Scalar{how_many(guards), false}), {operand});
  }
  if (const auto found = kOfNumbers.find(name); found != kOfNumbers.end())
    return zen_strict(formula(found->second, Type::Number, {as_type(operand.value(), Type::Number)}),
                      {operand});
  if (const auto found = kOfTexts.find(name); found != kOfTexts.end()) {
    // A log holds a list as its JSON text, whose length is another matter.
    if (name == "len" && !scope.model.is_plain_text(operand.value()))
      throw Refusal("len() of what may be a list can't be translated");
    const Expr result = formula(found->second, name == "len" ? Type::Number : Type::Text,
                                {as_type(operand.value(), Type::Text)});
    return zen_strict(scope.model.with_caveat(result, scope.place, name + "() is exact for ASCII text only"),
                      {operand});
  }
  if (name == "trim") {
    const Expr trimmed =
        formula(Op::Trim, Type::Text, {as_type(operand.value(), Type::Text), text_value(" \t\r\n\v\f")});
    return zen_strict(scope.model.with_caveat(trimmed, scope.place, "trim() is exact for ASCII text only"),
                      {operand});
  }
  if (name == "number") return zen_strict(as_type(operand.value(), Type::Number), {operand});
  if (name == "string") return spelt_out(operand);
  if (name == "time") return time_of_day(operand, scope);
  if (name == "date") return epoch_seconds(operand);
  return std::nullopt;
}

std::optional<ZenValue> call_on_two(const std::string& name, const std::vector<ZenValue>& args,
                                    const ZenScope& scope) {
  if (name == "round") {
    constexpr int kMostDigits = 18;
    const Expr digits = rules::number(constant_whole(args[1].value(), 0, kMostDigits));
    return zen_strict(formula(Op::Round, Type::Number, {as_type(args[0].value(), Type::Number), digits}),
                      args);
  }
  if (name == "contains" && args[0].datum->items) return zen_in(args[1], args[0]);
  if (name == "contains" && !scope.model.is_plain_text(args[0].value()))
    throw Refusal("contains() of what may be a list can't be translated");
  if (name == "contains" || name == "startsWith" || name == "endsWith") {
    return as_test(zen_strict(
        has_part(args[0].value(), constant_text(args[1].value()), name == "startsWith", name == "endsWith"),
        args));
  }
  return std::nullopt;
}

}  // namespace

Expr ZenValue::holds() const {
  if (shortcut) return shortcut;
  const Expr condition = as_type(value(), Type::Boolean);
  return is_null_on_failure ? condition : all_of({condition, unless(fails)});
}

ZenValue zen_strict(const Expr& value, const std::vector<ZenValue>& operands) {
  std::vector<Expr> failures;
  failures.reserve(operands.size());
  for (const ZenValue& operand : operands) failures.push_back(operand.unusable());
  return {single(Scalar{value, false}), any_of(failures),
          std::ranges::all_of(operands, &ZenValue::is_null_on_failure)};
}

ZenValue zen_lenient(const Datum& datum, const std::vector<ZenValue>& operands) {
  std::vector<Expr> failures;
  failures.reserve(operands.size());
  for (const ZenValue& operand : operands) failures.push_back(operand.fails);
  const Expr fails = any_of(failures);
  return {datum, fails, is_constant(fails, false)};
}

ZenValue zen_connect(Op op, const ZenValue& left, const ZenValue& right) {
  const std::vector<Expr> sides{as_type(left.value(), Type::Boolean), as_type(right.value(), Type::Boolean)};
  const Expr stops = left.unusable();
  ZenValue result{
      single(Scalar{op == Op::And ? all_of(sides) : any_of(sides), right.datum->scalar().nullable})};
  result.is_test = true;
  if (left.is_null_on_failure && right.is_null_on_failure && same(stops, right.fails)) {
    result.fails = stops;
    return result;
  }
  const Expr goes_on = op == Op::And ? sides[0] : negate(sides[0]);
  result.fails = any_of({stops, all_of({goes_on, right.fails})});
  result.is_null_on_failure = false;
  result.shortcut = op == Op::And ? all_of({left.holds(), right.holds()})
                                  : any_of({left.holds(), all_of({unless(stops), right.holds()})});
  return result;
}

ZenValue zen_not(const ZenValue& operand) {
  ZenValue result = zen_strict(negate(as_type(operand.value(), Type::Boolean)), {operand});
  result.is_test = operand.is_test;
  return result;
}

ZenValue zen_equal(const ZenValue& left, const ZenValue& right) {
  const Scalar& one = left.datum->scalar();
  const Scalar& other = right.datum->scalar();
  if (!one.nullable && !other.nullable)
    return as_test(zen_strict(comparison(Op::Equal, one.value, other.value), {left, right}));
  return as_test(zen_lenient(single(Scalar{identical(one.value, other.value), false}), {left, right}));
}

ZenValue zen_in(const ZenValue& value, const ZenValue& set) {
  if (set.interval) {
    return as_test(zen_strict(set.interval->holds(as_type(value.value(), Type::Number)),
                              {value, {single(truth(true)), set.fails, is_constant(set.fails, false)}}));
  }
  std::vector<Expr> tests;
  for (const Scalar& item : fixed_items(set.datum)) tests.push_back(identical(value.value(), item.value));
  const Expr found = formula(Op::IsTrue, Type::Boolean, {where_true(any_of(tests))});
  return as_test(zen_lenient(single(Scalar{found, false}), {value, set}));
}

ZenValue zen_call(const std::string& name, const std::vector<ZenValue>& args, const ZenScope& scope) {
  std::optional<ZenValue> result;
  if (args.size() == 1) result = call_on_one(name, args[0], scope);
  if (args.size() == 2) result = call_on_two(name, args, scope);
  if (!result) throw Refusal("the function " + name + "() can't be translated");
  return *result;
}

}  // namespace satbo::importers
