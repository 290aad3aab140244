// Casts, and the functions of numbers and of choice.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

std::optional<int> digits_in(const Operand& value) {
  const auto* count = std::get_if<Number>(&value.expr->value);
  if (count == nullptr || !count->is_whole() || count->abs() > rules::kMaxScale) return std::nullopt;
  return static_cast<int>(count->numerator());
}

}  // namespace

bool calls(const Syntax& call, std::initializer_list<std::string_view> names, std::size_t least,
           std::size_t most) {
  return call.kind == Syntax::Kind::Call && std::ranges::find(names, call.text) != names.end() &&
         call.args.size() >= least && call.args.size() <= most;
}

Operand Interpreter::cast(const Syntax& call) {
  const Syntax& inner = call.args[0];
  std::optional<TypeMeaning> target = meaning_of(call.type, scope_.dialect);
  if (mysql() && call.type.words == "BINARY" && call.type.sizes.empty())
    return function(
        {.text = "COLLATE", .args = {inner, {Syntax::Kind::Text, "binary"}}, .offset = call.offset});
  const bool to_enum = scope_.enums.contains(call.type.words) && !call.type.is_array;
  if (to_enum) target = {Type::Text};
  if (!target || (sqlite() && target->type != Type::Number && target->type != Type::Text)) {
    throw Untranslatable{call.offset, fmt::format("rules have no cast to {}", to_lower(call.type.words))};
  }
  if (target->type == Type::Interval && calls(inner, {"||"}, 2, 2)) {
    const Syntax& count = inner.args[0];
    const rules::Value unit = as(inner.args[1], Type::Text).expr->value;
    const auto each =
        is_null(unit) ? std::nullopt : rules::parse_interval("1 " + std::get<std::string>(unit));
    const bool to_text = count.is_call("CAST") && count.type.words == "TEXT";
    if (each && !each->in_months) {
      return calculated(Op::Multiply, as(to_text ? count.args[0] : count, Type::Number),
                        constant_operand(each->size, Type::Interval));
    }
  }
  const std::optional<Operand> spelt =
      sqlite() && target->type == Type::Number ? formatted_number(inner) : std::nullopt;
  Operand value = spelt ? *spelt : as(inner, target->type);
  // SQL Server's has a length even where it names none.
  constexpr int kDefaultLength = 30;
  const bool has_length = target->type == Type::Text && !sqlite() &&
                          (!call.type.sizes.empty() || (microsoft() && !call.type.is_unbounded));
  if (has_length) {
    const Expr length =
        rules::number(call.type.sizes.empty() ? kDefaultLength : std::max(call.type.sizes[0], 1));
    value.expr = fold_constants(make(Op::Left, Type::Text, {value.expr, length}));
  }
  if (postgresql()) value.collation.ignores_case = call.type.words == "CITEXT";
  if (postgresql() && value.collation.ignores_case) value.collation.source = Collation::Source::Column;
  if (mysql()) value.collation = {};
  if (!to_enum) value.labels = nullptr;
  value.is_unsigned = false;
  if (target->type == Type::Date) value = day_of(value);
  if (target->type == Type::Timestamp && value.type() == Type::Date) {
    value = calculated(Op::Add, value, constant_operand(Number(0), Type::Interval));
    value.expr = fold_constants(value.expr);
  }
  value.has_zone = target->has_zone;
  if (target->type != Type::Number || target->storage == TypeMeaning::Storage::EitherByValue) return value;
  // SQL Server cuts on the way to an integer, except from money.
  const bool cuts =
      sqlite() || (microsoft() && target->storage == TypeMeaning::Storage::Integer && !value.is_money);
  if (target->scale) value = cuts ? truncated(value) : rounded(value, *target->scale);
  value.is_money = target->is_money;
  return stored_as(value, target->storage == TypeMeaning::Storage::Integer);
}

std::optional<Operand> Interpreter::number_function(const Syntax& call) {
  const auto number = [&](std::size_t i) { return as(call.args[i], Type::Number); };
  const auto as_function = [&](const Operand& value) {
    return postgresql() ? stored_as(value, false) : value;
  };
  if (calls(call, {"NEGATE", "ABS"}, 1, 1)) {
    const Operand value = operand(call.args[0]);
    return signed_operand(call.text == "ABS" ? Op::Abs : Op::Negate,
                          value.type() == Type::Interval ? value : converted(value, Type::Number, call));
  }
  if (calls(call, {"ROUND"}, 1, 2)) {
    const std::optional<int> count = call.args.size() == 1 ? 0 : digits_in(number(1));
    if (!count) return std::nullopt;
    // SQLite takes a negative count as zero.
    const Operand result = rounded(number(0), sqlite() && *count < 0 ? 0 : *count);
    return sqlite() ? stored_as(result, false) : as_function(result);
  }
  if (calls(call, {"FLOOR"}, 1, 1)) return as_function(floored(number(0)));
  if (calls(call, {"CEIL", "CEILING"}, 1, 1)) return as_function(ceiled(number(0)));
  if (calls(call, {"TRUNC"}, 1, 1)) return as_function(truncated(number(0)));
  if (calls(call, {"TRUNC", "TRUNCATE"}, 2, 2) ||
      (microsoft() && calls(call, {"ROUND"}, 3, 3) && call.args[2].text == "1")) {
    const std::optional<int> digits = digits_in(number(1));
    if (!digits) return std::nullopt;
    const Operand value = number(0);
    const Operand unit = constant_operand(Number::decimal(1, *digits), Type::Number);
    Operand result = calculated(Op::Multiply, truncated(calculated(Op::Divide, value, unit)), unit);
    result.is_integer = value.is_integer;
    return as_function(result);
  }
  if (calls(call, {"DIV"}, 2, 2)) return stored_as(truncated(quotient(number(0), number(1))), mysql());
  if (calls(call, {"%", "MOD"}, 2, 2)) {
    const bool cuts = sqlite() && call.text == "%";
    const Operand left = cuts ? truncated(number(0)) : number(0);
    const Operand right = cuts ? truncated(number(1)) : number(1);
    quotient(left, right);  // For the error of dividing by zero.
    Operand rest = remainder_of(left, right);
    rest.is_integer = rules::all_of({left.is_integer, right.is_integer, rules::truth(cuts || !sqlite())});
    return rest;
  }
  if (calls(call, {"SIGN"}, 1, 1)) {
    const Expr value = number(0).expr;
    const Expr zero = rules::number(0);
    return as_function(
        chosen({compare(Op::Greater, value, zero), compare(Op::Less, value, zero), rules::present(value)},
               {whole(1), whole(-1), whole(0), constant_operand({}, Type::Null)}));
  }
  return std::nullopt;
}

std::optional<Operand> Interpreter::choice_function(const Syntax& call) {
  constexpr std::size_t kMostArguments = 100;
  if (calls(call, {"ISNULL"}, 1, 1)) return Operand{logic({.text = "IS NULL", .args = call.args})};
  if (calls(call, {"COALESCE", "IFNULL", "ISNULL"}, 1, kMostArguments)) {
    const std::size_t depth = reached_.size();
    std::vector<Operand> values;
    for (const Syntax& arg : call.args)
      reached_.push_back(rules::missing(values.emplace_back(operand(arg)).expr));
    reached_.resize(depth);
    values = unified(std::move(values), call);
    // SQL Server's ISNULL has the type of its first operand.
    if (call.text == "ISNULL" && values[0].type() == Type::Number && is_constant(values[0].is_integer, true))
      values.back() = stored_as(truncated(values.back()), true);
    return coalesced(values);
  }
  if (calls(call, {"IIF", "IF"}, 3, 3))
    return branches({.text = "CASE", .args = call.args, .offset = call.offset});
  if (calls(call, {"NULLIF"}, 2, 2)) {
    const std::vector<Operand> values = operands(call);
    return chosen({compared(Op::Equal, values, call)}, {constant_operand({}, Type::Null), values[0]});
  }
  if (calls(call, {"NUM_NULLS", "NUM_NONNULLS"}, 1, kMostArguments)) {
    std::optional<Operand> total;
    for (const Syntax& arg : call.args) {
      const Expr absent = logic({.text = "IS NULL", .args = {arg}});
      const Operand each = chosen({call.text == "NUM_NULLS" ? absent : negate(absent)}, {whole(1), whole(0)});
      total = total ? calculated(Op::Add, *total, each) : each;
    }
    return total;
  }
  constexpr std::size_t kMostCompared = 6;
  if (!calls(call, {"GREATEST", "LEAST", "MAX", "MIN"}, 2, kMostArguments)) return std::nullopt;
  const std::vector<Operand> values = unified(operands(call), call);
  const bool are_ordered =
      std::ranges::all_of(values, [](const Operand& value) { return is_ordered(value.type()); });
  if (are_ordered && !sqlite() && !mysql())
    return extreme(call.text == "LEAST" ? Op::Least : Op::Greatest, values);
  if (values.size() > kMostCompared) return std::nullopt;
  const Op beats = call.text == "GREATEST" || call.text == "MAX" ? Op::Greater : Op::Less;
  Operand best = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    // SQLite's and MySQL's give NULL if any operand is; the others pass over it.
    const Expr forfeits = rules::missing(call.text.size() == 3 || mysql() ? values[i].expr : best.expr);
    best = chosen({rules::any_of({compared(beats, {values[i], best}, call), forfeits})}, {values[i], best});
  }
  return best;
}

/// SQLite's typeof().
Operand Interpreter::storage_class(const Operand& value) const {
  const auto word = [](const char* text) { return constant_operand(std::string(text), Type::Text); };
  const bool is_number = value.type() == Type::Number;
  return chosen({rules::missing(value.expr),
                 is_number ? value.is_integer : rules::truth(value.type() == Type::Boolean)},
                {word("null"), word("integer"), word(is_number ? "real" : "text")});
}

Operand Interpreter::function(const Syntax& call) {
  if (calls(call, {"CAST"}, 1, 1)) return cast(call);
  if (calls(call, {"TYPEOF"}, 1, 1)) {
    const Operand value = operand(call.args[0]);
    if (value.type() != Type::Null) return storage_class(value);
  }
  for (const auto family : {&Interpreter::text_function, &Interpreter::time_function,
                            &Interpreter::number_function, &Interpreter::choice_function}) {
    if (const std::optional<Operand> result = (this->*family)(call)) return *result;
  }
  throw Untranslatable{call.offset, fmt::format("rules have no {} of this form", to_lower(call.text))};
}

}  // namespace satbo::sql
