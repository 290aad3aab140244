// SQLite's functions of time, which work on text and on Julian days.
#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "rules/calendar.hpp"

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

struct FormatPart {
  std::string_view format;
  const char* part;
  std::size_t digits;
};

const FormatPart* part_formatted_by(const Syntax& call) {
  static constexpr auto kParts = std::to_array<FormatPart>({{"%Y", "year", 4},
                                                            {"%m", "month", 2},
                                                            {"%d", "day", 2},
                                                            {"%H", "hour", 2},
                                                            {"%M", "minute", 2},
                                                            {"%j", "doy", 3},
                                                            {"%w", "dow", 1}});
  if (!calls(call, {"STRFTIME"}, 2, SIZE_MAX)) return nullptr;
  const auto* found =
      std::ranges::find_if(kParts, [&](const FormatPart& each) { return call.args[0].is_text(each.format); });
  return found == kParts.end() ? nullptr : found;
}

}  // namespace

/// A time and its modifiers. Months are left out, since SQLite lets 31 January run over into March.
Operand Interpreter::sqlite_time(std::span<const Syntax> parts) {
  const bool from_unix = parts.size() > 1 && parts[1].is_text("unixepoch");
  Operand time = parts[0].is_text("now") ? clock(Op::Now) : operand(parts[0]);
  if (time.type() != Type::Number) {
    time = converted(time, Type::Timestamp, parts[0]);
  } else {
    time = from_unix
               ? time_after_epoch(time, 1)
               : time_after_epoch(calculated(Op::Subtract, time, julian_epoch()), rules::kSecondsPerDay);
  }
  for (const Syntax& modifier : parts.subspan(from_unix ? 2 : 1)) {
    constexpr std::string_view kStart = "start of ";
    const std::string text = to_lower(constant_text(modifier));
    const std::optional<rules::Interval> span = rules::parse_interval(text);
    if (text.starts_with(kStart)) {
      time = period_start(text.substr(kStart.size()), time, modifier);
    } else if (span && !span->in_months) {
      time = calculated(Op::Add, time, constant_operand(span->size, Type::Interval));
    } else {
      throw Untranslatable{modifier.offset, "rules have no such modifier"};
    }
  }
  return time;
}

std::optional<Operand> Interpreter::formatted_number(const Syntax& call, std::optional<std::size_t> digits) {
  const auto time = [&] { return sqlite_time(std::span(call.args).subspan(1)); };
  if (!digits && calls(call, {"STRFTIME"}, 2, SIZE_MAX) && call.args[0].is_text("%s"))
    return stored_as(floored(in_units_of(time(), 1)), true);
  const FormatPart* format = part_formatted_by(call);
  if (format == nullptr || digits.value_or(format->digits) != format->digits) return std::nullopt;
  return part_of_time(format->part, time(), call);
}

std::optional<Operand> Interpreter::sqlite_time_function(const Syntax& call) {
  if (const std::optional<rules::Interval> months = capped_months(call)) {
    const Operand start = sqlite_time(std::span(call.args[0].args).first(1));
    return julian_day(calculated(Op::Add, start, constant_operand(months->size, Type::Months)));
  }
  if (!calls(call, {"JULIANDAY", "UNIXEPOCH", "DATE", "DATETIME"}, 1, SIZE_MAX)) return std::nullopt;
  if (calls(call, {"JULIANDAY"}, 1, 1) && capped_months(call.args[0])) return operand(call.args[0]);
  const Operand time = sqlite_time(call.args);
  if (call.text == "JULIANDAY") return julian_day(time);
  if (call.text == "DATE") return day_of(time);
  const Operand seconds = stored_as(floored(in_units_of(time, 1)), true);
  return call.text == "UNIXEPOCH" ? seconds : time_after_epoch(seconds, 1);
}

}  // namespace satbo::sql
