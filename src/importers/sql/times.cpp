// The functions of dates and times.
#include <map>

#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"

namespace satbo::sql {

using rules::Number;
using rules::Op;
using rules::Type;

namespace {

/// "day", for SQL Server's "dd" too.
std::string unit_named(const std::string& part) {
  static const std::map<std::string, std::string> kShort{
      {"yy", "year"},      {"yyyy", "year"},   {"qq", "quarter"}, {"q", "quarter"}, {"mm", "month"},
      {"m", "month"},      {"wk", "week"},     {"ww", "week"},    {"dd", "day"},    {"d", "day"},
      {"hh", "hour"},      {"mi", "minute"},   {"n", "minute"},   {"ss", "second"}, {"s", "second"},
      {"dy", "dayofyear"}, {"y", "dayofyear"}, {"dw", "weekday"}};
  const std::string word = to_lower(part);
  return kShort.contains(word) ? kShort.at(word) : word;
}

bool means_utc(const std::string& zone) {
  return is_any({rules::TokenKind::Word, zone, 0}, {"UTC", "GMT", "Etc/UTC", "+00:00"});
}

/// Of a unit that is always as long.
std::optional<Number> seconds_in(const std::string& unit) {
  const std::optional<rules::Interval> each = rules::parse_interval("1 " + unit);
  return each && !each->in_months ? std::optional(each->size) : std::nullopt;
}

}  // namespace

Operand Interpreter::clock(Op now_or_today) {
  caveats_.insert(
      "reads the clock, which for the rule shows the time of the run, or --now, and not that of the row");
  const bool is_day = now_or_today == Op::Today;
  Operand now{rules::make({.op = now_or_today,
                           .type = is_day ? Type::Date : Type::Timestamp,
                           .name = is_day ? "CURRENT_DATE" : ""})};
  now.has_zone = !is_day;
  return now;
}

std::optional<Operand> Interpreter::clock_named(const Syntax& name) {
  const rules::Token word{rules::TokenKind::Word, name.text, 0};
  if (is_any(word, {"CURRENT_DATE"}) || (!name.is_name() && is_any(word, {"CURDATE", "UTC_DATE"})))
    return clock(Op::Today);
  const bool is_function =
      !name.is_name() && is_any(word, {"NOW", "TRANSACTION_TIMESTAMP", "STATEMENT_TIMESTAMP",
                                       "CLOCK_TIMESTAMP", "SYSDATE", "UTC_TIMESTAMP", "GETDATE", "GETUTCDATE",
                                       "SYSDATETIME", "SYSUTCDATETIME", "SYSDATETIMEOFFSET"});
  if (!is_function && !is_any(word, {"CURRENT_TIMESTAMP", "LOCALTIMESTAMP"})) return std::nullopt;
  Operand now = clock(Op::Now);
  now.has_zone = !word.is("LOCALTIMESTAMP");
  return now;
}

/// `part` is PostgreSQL's name for it, or SQL Server's.
Operand Interpreter::part_of(const std::string& part, const Operand& time, const Syntax& place) const {
  if (part == "weekday" && microsoft()) return calculated(Op::Add, part_of("dow", time, place), whole(1));
  if (part == "dayofyear") return part_of("doy", time, place);
  if (part == "epoch") return in_units_of(time, 1);
  // The difference of two times is held as days and less than a day.
  if (part == "day" && time.type() == Type::Interval && time.expr->op == Op::Subtract &&
      is_time(time.expr->args[0]->type))
    return truncated(in_units_of(time, rules::kSecondsPerDay));
  const Operand moment = converted(time, Type::Timestamp, place);
  if (part == "second") {
    const Operand seconds =
        in_units_of(calculated(Op::Subtract, moment, period_start("minute", moment, place)), 1);
    return postgresql() ? seconds : stored_as(floored(seconds), true);
  }
  return stored_as(part_of_time(part, moment, place), !postgresql());
}

/// Only from UTC to a region's clocks; the way back is not one to one.
Operand Interpreter::in_zone(const Operand& time, const Syntax& zone, bool is_in_utc) {
  const std::string name = constant_text(zone);
  Operand moved = time;
  moved.has_zone = !time.has_zone;
  if (means_utc(name)) return moved;
  if (rules::TimeZone::named(name) == nullptr)
    throw Untranslatable{zone.offset, "rules know only UTC, and regions such as Europe/Paris"};
  if (!is_in_utc)
    throw Untranslatable{zone.offset,
                         "rules can take a time from UTC into a zone, but not from a zone into UTC"};
  moved.expr = make(Op::AtTimeZone, Type::Timestamp, {time.expr, rules::literal(name, Type::Text)});
  moved.grain.reset();
  return moved;
}

std::optional<Operand> Interpreter::calendar_function(const Syntax& call) {
  const std::vector<Syntax>& args = call.args;
  const auto unit = [&] { return unit_named(constant_text(args[0])); };
  if (calls(call, {"DATE_PART", "DATEPART"}, 2, 2)) return part_of(unit(), operand(args[1]), call);
  if (calls(call, {"YEAR", "QUARTER", "MONTH", "DAY", "DAYOFYEAR", "HOUR", "MINUTE", "SECOND"}, 1, 1))
    return part_of(to_lower(call.text), as_time(args[0]), call);
  if (calls(call, {"DAYOFMONTH"}, 1, 1)) return part_of("day", as_time(args[0]), call);
  if (calls(call, {"DAYOFWEEK"}, 1, 1))
    return calculated(Op::Add, part_of("dow", as_time(args[0]), call), whole(1));
  if (calls(call, {"WEEKDAY"}, 1, 1))
    return calculated(Op::Subtract, part_of("isodow", as_time(args[0]), call), whole(1));
  // SQL Server's weeks start on Sunday.
  if (calls(call, {"DATE_TRUNC", "DATETRUNC"}, 2, 2) && !(microsoft() && unit() == "week")) {
    const Operand time = as_time(args[1]);
    Operand start = period_start(unit(), time, call);
    start.has_zone = time.has_zone || time.type() == Type::Date;
    return start;
  }
  if (calls(call, {"TIMEZONE"}, 2, 2)) {
    const Operand time = as_time(args[1]);
    return in_zone(time, args[0], postgresql() && time.has_zone);
  }
  if (calls(call, {"CONVERT_TZ"}, 3, 3))
    return in_zone(as_time(args[0]), args[2], means_utc(constant_text(args[1])));
  if (!postgresql() || !calls(call, {"TO_TIMESTAMP"}, 1, 1)) return std::nullopt;
  Operand time = time_after_epoch(as(args[0], Type::Number), 1);
  time.has_zone = true;
  return time;
}

Operand Interpreter::as_time(const Syntax& value) {
  return as(value, Type::Timestamp);
}

std::optional<Operand> Interpreter::time_function(const Syntax& call) {
  if (call.args.size() < 2) {
    if (std::optional<Operand> now = clock_named(call)) return now;
  }
  if (sqlite()) return sqlite_time_function(call);
  if (std::optional<Operand> part = calendar_function(call)) return part;
  const std::vector<Syntax>& args = call.args;
  const auto count_of_units = [&](const Syntax& time, const Number& seconds) {
    return stored_as(floored(in_units_of(as_time(time), seconds)), true);
  };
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
    return calculated(
        Op::Add, as_time(args[2]),
        span_of(mysql() ? rounded(count, 0) : truncated(count), unit_named(args[0].text), call));
  }
  if (calls(call, {"TO_DAYS"}, 1, 1)) {
    constexpr int kDaysBefore1970 = 719'528;
    return calculated(Op::Add, count_of_units(args[0], rules::kSecondsPerDay), whole(kDaysBefore1970));
  }
  if (calls(call, {"DATEDIFF"}, 2, 2))
    return calculated(Op::Subtract, count_of_units(args[0], rules::kSecondsPerDay),
                      count_of_units(args[1], rules::kSecondsPerDay));
  if (!calls(call, {"DATEDIFF", "TIMESTAMPDIFF"}, 3, 3)) return std::nullopt;
  const std::string unit = unit_named(args[0].text);
  const std::optional<Number> seconds = seconds_in(unit);
  if (!seconds) {
    if (mysql() || (unit != "year" && unit != "quarter" && unit != "month")) return std::nullopt;
    const auto periods = [&](const Syntax& time) {
      Operand year = part_of("year", as_time(time), call);
      if (unit == "year") return year;
      return calculated(Op::Add, calculated(Op::Multiply, year, whole(unit == "month" ? 12 : 4)),
                        part_of(unit, as_time(time), call));
    };
    return calculated(Op::Subtract, periods(args[2]), periods(args[1]));
  }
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
