// The functions of dates and times.
#include <map>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "sql/import/interpreter.hpp"

namespace satbo::sql {

using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// The Julian day of 1970-01-01.
Operand julian_epoch() {
  return constant_operand(Number::decimal(24405875, 1), Type::Number);
}

Operand julian_day(const Operand& time) {
  return calculated(Op::Add, in_units_of(time, rules::kSecondsPerDay), julian_epoch());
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

/// "day", for SQL Server's "dd" too.
std::string unit_named(const Syntax& part) {
  static const std::map<std::string, std::string> kShort{
      {"yy", "year"},      {"yyyy", "year"},   {"qq", "quarter"}, {"q", "quarter"}, {"mm", "month"},
      {"m", "month"},      {"wk", "week"},     {"ww", "week"},    {"dd", "day"},    {"d", "day"},
      {"hh", "hour"},      {"mi", "minute"},   {"n", "minute"},   {"ss", "second"}, {"s", "second"},
      {"dy", "dayofyear"}, {"y", "dayofyear"}, {"dw", "weekday"}};
  const std::string word = to_lower(part.text);
  return kShort.contains(word) ? kShort.at(word) : word;
}

/// Of a unit that is always as long.
std::optional<Number> seconds_in(const std::string& unit) {
  const std::optional<rules::Interval> each = rules::parse_interval("1 " + unit);
  return each && !each->in_months ? std::optional(each->size) : std::nullopt;
}

}  // namespace

Operand Interpreter::as_time(const Syntax& value) {
  return as(value, Type::Timestamp);
}

Operand Interpreter::sqlite_time(const Syntax& value) {
  const Operand time = operand(value);
  if (time.type() != Type::Number) return converted(time, Type::Timestamp, value);
  return time_after_epoch(calculated(Op::Subtract, time, julian_epoch()), rules::kSecondsPerDay);
}

std::optional<Operand> Interpreter::sqlite_time_function(const Syntax& call) {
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

std::optional<Operand> Interpreter::time_function(const Syntax& call) {
  if (sqlite()) return sqlite_time_function(call);
  const std::vector<Syntax>& args = call.args;
  const auto count_of_units = [&](const Syntax& time, const Number& seconds) {
    return stored_as(floored(in_units_of(as_time(time), seconds)), true);
  };
  if (calls(call, {"DATE_PART"}, 2, 2) && operand(args[0]).expr->value == rules::Value(std::string("epoch")))
    return in_units_of(operand(args[1]), 1);
  if (calls(call, {"DATE"}, 1, 1)) return cast({.args = args, .type = {"DATE"}, .offset = call.offset});
  if (calls(call, {"INTERVAL OF"}, 2, 2)) {
    const Operand count = as(args[0], Type::Number);
    return span_of(args[1].is_text("second") ? count : rounded(count, 0), args[1].text, call);
  }
  if (calls(call, {"DATE_ADD", "DATE_SUB", "ADDDATE", "SUBDATE"}, 2, 2)) {
    const Operand span = args[1].is_call("INTERVAL OF")
                             ? operand(args[1])
                             : span_of(rounded(as(args[1], Type::Number), 0), "day", call);
    return calculated(call.text.find("ADD") != call.text.npos ? Op::Add : Op::Subtract, as_time(args[0]),
                      span);
  }
  if (calls(call, {"DATEADD", "TIMESTAMPADD"}, 3, 3)) {
    const Operand count = as(args[1], Type::Number);
    return calculated(Op::Add, as_time(args[2]),
                      span_of(mysql() ? rounded(count, 0) : truncated(count), unit_named(args[0]), call));
  }
  if (calls(call, {"TO_DAYS"}, 1, 1)) {
    constexpr int kDaysBefore1970 = 719'528;
    return calculated(Op::Add, count_of_units(args[0], rules::kSecondsPerDay), whole(kDaysBefore1970));
  }
  if (calls(call, {"DATEDIFF"}, 2, 2))
    return calculated(Op::Subtract, count_of_units(args[0], rules::kSecondsPerDay),
                      count_of_units(args[1], rules::kSecondsPerDay));
  if (!calls(call, {"DATEDIFF", "TIMESTAMPDIFF"}, 3, 3)) return std::nullopt;
  const std::optional<Number> seconds = seconds_in(unit_named(args[0]));
  if (!seconds) return std::nullopt;
  // MySQL counts whole units, and SQL Server the boundaries between them. Its weeks start on Sunday.
  if (mysql()) {
    const Operand apart = calculated(Op::Subtract, in_units_of(as_time(args[2]), *seconds),
                                     in_units_of(as_time(args[1]), *seconds));
    return stored_as(truncated(apart), true);
  }
  if (*seconds > rules::kSecondsPerDay) return std::nullopt;
  return calculated(Op::Subtract, count_of_units(args[2], *seconds), count_of_units(args[1], *seconds));
}

}  // namespace satbo::sql
