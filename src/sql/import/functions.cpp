// Casts, patterns and functions.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"
#include "sql/import/interpreter.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// Whether it calls one of the functions with that many arguments.
bool calls(const Syntax& call, std::initializer_list<std::string_view> names, std::size_t least,
           std::size_t most) {
  return call.kind == Syntax::Kind::Call && std::ranges::find(names, call.text) != names.end() &&
         call.args.size() >= least && call.args.size() <= most;
}

Operand whole(int value) {
  return constant_operand(Number(value), Type::Number, true);
}

Operand stored_as(Operand value, bool is_integer) {
  value.is_integer = rules::truth(is_integer);
  return value;
}

/// The Julian day of 1970-01-01.
Operand julian_epoch() {
  return constant_operand(Number::decimal(24405875, 1), Type::Number);
}

Operand julian_day(const Operand& time) {
  return calculated(Op::Add, in_units_of(time, rules::kSecondsPerDay), julian_epoch());
}

/// With a backslash to escape.
std::string glob_as_like(const std::string& glob, const Syntax& place) {
  std::string like;
  for (std::size_t at = 0; at < glob.size(); ++at) {
    const bool in_class = glob[at] == '[';
    if (in_class && (at + 2 >= glob.size() || glob[at + 2] != ']' || glob[at + 1] == '^'))
      throw Untranslatable{place.offset, "LIKE has no classes of characters"};
    const char byte = glob[in_class ? at + 1 : at];
    if (byte == '%' || byte == '_' || byte == '\\') like += '\\';
    like += in_class ? byte : byte == '*' ? '%' : byte == '?' ? '_' : byte;
    at += in_class ? 2 : 0;
  }
  return like;
}

/// SQLite's way to add months without running over the month's end; see amounts.cpp.
std::optional<rules::Interval> capped_months(const Syntax& call) {
  if (!calls(call, {"MIN"}, 2, 2) || !calls(call.args[0], {"JULIANDAY"}, 2, 2) ||
      !calls(call.args[1], {"JULIANDAY"}, 5, 5))
    return std::nullopt;
  const std::vector<Syntax>& cap = call.args[1].args;
  const std::optional<rules::Interval> months = rules::parse_interval(call.args[0].args[1].text);
  const std::optional<rules::Interval> next = rules::parse_interval(cap[2].text);
  const bool fits = months && next && months->in_months && next->in_months &&
                    next->size == months->size + 1 && cap[1].is_text("start of month") &&
                    cap[3].is_text("-1 day") && calls(cap[4], {"STRFTIME"}, 2, 2) &&
                    cap[4].args[0].is_text("%H:%M:%f") && same_syntax(cap[0], call.args[0].args[0]) &&
                    same_syntax(cap[0], cap[4].args[1]);
  return fits ? months : std::nullopt;
}

}  // namespace

Expr Interpreter::matched(const Syntax& call, const Syntax& pattern) {
  const std::string& name = call.text;
  const bool wrapped = calls(pattern, {"LIKE_ESCAPE"}, 2, 2);
  const Operand subject = as(call.args[0], Type::Text);
  std::vector<Expr> args{subject.expr, as(wrapped ? pattern.args[0] : pattern, Type::Text).expr};
  rules::Value escape = std::string(sqlite_ && name != "GLOB" ? "" : "\\");
  if (wrapped || call.args.size() > 2)
    escape = as(wrapped ? pattern.args[1] : call.args[2], Type::Text).expr->value;
  const auto* text = std::get_if<std::string>(&args[1]->value);
  const auto* mark = std::get_if<std::string>(&escape);
  if (mark == nullptr || (name == "GLOB" && text == nullptr))
    throw Untranslatable{call.offset, "it needs a constant here"};
  if (name == "GLOB") args[1] = rules::literal(glob_as_like(*text, pattern), Type::Text);
  const auto* spelt = std::get_if<std::string>(&args[1]->value);
  if (!mark->empty() && (spelt == nullptr || spelt->find(*mark) != std::string::npos))
    args.push_back(rules::literal(*mark, Type::Text));
  const bool has_letters = spelt == nullptr || to_lower(*spelt) != to_upper(*spelt);
  const bool ignores_case =
      sqlite_ ? name != "GLOB"
              : name == "ILIKE" || name.ends_with('*') || subject.collation == Collation::IgnoreCase;
  changed_case_ = changed_case_ || ignores_case;
  if (ignores_case && has_letters) {
    if (args.size() > 2 && to_lower(*mark) != to_upper(*mark))
      throw Untranslatable{call.offset, "a letter escapes, and case is ignored"};
    for (std::size_t i = 0; i < 2; ++i) args[i] = fold_constants(make(Op::Lower, Type::Text, {args[i]}));
  }
  return make(Op::Like, Type::Boolean, std::move(args), name.starts_with('!'));
}

Operand Interpreter::cast(const Syntax& call) {
  const Syntax& inner = call.args[0];
  std::optional<TypeMeaning> target = meaning_of(call.type, sqlite_ ? Dialect::SQLite : Dialect::PostgreSQL);
  if (scope_.enums.contains(call.type.words) && !call.type.is_array) target = {Type::Text};
  if (!target || (sqlite_ && target->type != Type::Number && target->type != Type::Text)) {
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
  Operand value = as(inner, target->type);
  if (target->type == Type::Text && !call.type.sizes.empty() && !sqlite_)
    throw Untranslatable{call.offset, "the cast cuts text short"};
  if (target->type == Type::Text && !sqlite_ && call.type.words != "CITEXT" &&
      value.collation == Collation::IgnoreCase)
    value.collation = Collation::Language;
  if (target->type == Type::Date && value.type() == Type::Timestamp) {
    value = calculated(Op::Add, constant_operand(Number(0), Type::Date),
                       floored(in_units_of(value, rules::kSecondsPerDay)));
    value.expr = fold_constants(value.expr);
  }
  if (target->type == Type::Timestamp && value.type() == Type::Date) {
    value = calculated(Op::Add, value, constant_operand(Number(0), Type::Interval));
    value.expr = fold_constants(value.expr);
  }
  if (target->type != Type::Number || target->storage == TypeMeaning::Storage::EitherByValue) return value;
  if (target->scale) value = sqlite_ ? truncated(value) : rounded(value, *target->scale);
  return stored_as(value, target->storage == TypeMeaning::Storage::Integer);
}

std::optional<Operand> Interpreter::number_function(const Syntax& call) {
  const auto number = [&](std::size_t i) { return as(call.args[i], Type::Number); };
  const auto flipped = [](const Operand& value) { return signed_operand(Op::Negate, value); };
  const auto as_function = [&](const Operand& value) { return sqlite_ ? value : stored_as(value, false); };
  if (calls(call, {"NEGATE", "ABS"}, 1, 1)) {
    const Operand value = operand(call.args[0]);
    return signed_operand(call.text == "ABS" ? Op::Abs : Op::Negate,
                          value.type() == Type::Interval ? value : converted(value, Type::Number, call));
  }
  if (calls(call, {"ROUND"}, 1, 2)) {
    const rules::Value digits = call.args.size() == 1 ? Number(0) : number(1).expr->value;
    const auto* count = std::get_if<Number>(&digits);
    if (count == nullptr || !count->is_whole() || count->abs() > rules::kMaxScale) return std::nullopt;
    // SQLite takes a negative count as zero.
    return stored_as(rounded(number(0), sqlite_ && *count < 0 ? 0 : static_cast<int>(count->numerator())),
                     false);
  }
  if (calls(call, {"FLOOR"}, 1, 1)) return as_function(floored(number(0)));
  if (calls(call, {"CEIL", "CEILING"}, 1, 1)) return as_function(flipped(floored(flipped(number(0)))));
  if (calls(call, {"TRUNC"}, 1, 1)) return as_function(truncated(number(0)));
  if (calls(call, {"DIV"}, 2, 2)) return stored_as(truncated(quotient(number(0), number(1))), false);
  if (calls(call, {"%", "MOD"}, 2, 2)) {
    const bool cuts = sqlite_ && call.text == "%";
    const Operand left = cuts ? truncated(number(0)) : number(0);
    const Operand right = cuts ? truncated(number(1)) : number(1);
    Operand rest =
        calculated(Op::Subtract, left, calculated(Op::Multiply, right, truncated(quotient(left, right))));
    rest.is_integer = rules::all_of({left.is_integer, right.is_integer, rules::truth(cuts || !sqlite_)});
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
  if (calls(call, {"COALESCE", "IFNULL", "ISNULL"}, 1, kMostArguments)) {
    const std::size_t depth = reached_.size();
    std::vector<Operand> values;
    for (const Syntax& arg : call.args)
      reached_.push_back(rules::missing(values.emplace_back(operand(arg)).expr));
    reached_.resize(depth);
    return coalesced(unified(std::move(values), call));
  }
  if (calls(call, {"IIF"}, 3, 3)) return branches({.text = "CASE", .args = call.args, .offset = call.offset});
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
  if (!calls(call, {"GREATEST", "LEAST", "MAX", "MIN"}, 2, kMostCompared)) return std::nullopt;
  const std::vector<Operand> values = unified(operands(call), call);
  const Op beats = call.text == "GREATEST" || call.text == "MAX" ? Op::Greater : Op::Less;
  Operand best = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    // SQLite's give NULL if any operand is; PostgreSQL's pass over it.
    const Expr forfeits = rules::missing(call.text.size() == 3 ? values[i].expr : best.expr);
    best = chosen({rules::any_of({compared(beats, {values[i], best}, call), forfeits})}, {values[i], best});
  }
  return best;
}

Operand Interpreter::sqlite_time(const Syntax& value) {
  const Operand time = operand(value);
  if (time.type() != Type::Number) return converted(time, Type::Timestamp, value);
  return time_after_epoch(calculated(Op::Subtract, time, julian_epoch()), rules::kSecondsPerDay);
}

std::optional<Operand> Interpreter::time_function(const Syntax& call) {
  if (calls(call, {"DATE_PART"}, 2, 2) &&
      operand(call.args[0]).expr->value == rules::Value(std::string("epoch"))) {
    return in_units_of(operand(call.args[1]), 1);
  }
  if (!sqlite_) {
    if (!calls(call, {"DATE"}, 1, 1)) return std::nullopt;
    return cast({.args = call.args, .type = {"DATE"}, .offset = call.offset});
  }
  if (const std::optional<rules::Interval> months = capped_months(call)) {
    const Operand start = sqlite_time(call.args[0].args[0]);
    return julian_day(calculated(Op::Add, start, constant_operand(months->size, Type::Months)));
  }
  if (calls(call, {"UNIXEPOCH"}, 1, 1))
    return stored_as(floored(in_units_of(sqlite_time(call.args[0]), 1)), true);
  if (!calls(call, {"JULIANDAY"}, 1, 1)) return std::nullopt;
  return call.args[0].is_call("MIN") && capped_months(call.args[0]) ? operand(call.args[0])
                                                                    : julian_day(sqlite_time(call.args[0]));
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
  if (calls(call, {"COLLATE"}, 2, 2)) {
    Operand value = operand(call.args[0]);
    value.collation = collation_named(call.args[1].text);
    if (sqlite_ && value.collation == Collation::Language)
      throw Untranslatable{call.offset, "rules have no such collation"};
    return value;
  }
  if (calls(call, {"LOWER", "UPPER"}, 1, 1)) {
    Operand text = as(call.args[0], Type::Text);
    changed_case_ = changed_case_ || text.collation != Collation::Bytes;
    text.expr = make(call.text == "LOWER" ? Op::Lower : Op::Upper, Type::Text, {text.expr});
    if (sqlite_) text.collation = Collation::Bytes;
    return text;
  }
  if (calls(call, {"LENGTH", "CHAR_LENGTH", "CHARACTER_LENGTH"}, 1, 1)) {
    return {make(Op::Length, Type::Number, {as(call.args[0], Type::Text).expr}), rules::truth(true),
            Number(1)};
  }
  if (calls(call, {"TYPEOF"}, 1, 1)) {
    const Operand value = operand(call.args[0]);
    if (value.type() != Type::Null) return storage_class(value);
  }
  for (const auto family :
       {&Interpreter::time_function, &Interpreter::number_function, &Interpreter::choice_function}) {
    if (const std::optional<Operand> result = (this->*family)(call)) return *result;
  }
  const bool is_regex = call.text == "REGEXP" || call.text.find('~') != call.text.npos;
  throw Untranslatable{call.offset, is_regex
                                        ? "rules have no regular expressions"
                                        : fmt::format("rules have no {} of this form", to_lower(call.text))};
}

}  // namespace satbo::sql
