// Parts of dates, time zones and the clock. Whatever has a fixed length is plain arithmetic on seconds; only
// years, months and zones are asked of the engine.
#include <fmt/core.h>

#include <array>

#include "rules/calendar.hpp"
#include "rules/operators.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::DatePart;
using rules::kSecondsPerDay;
using rules::Number;

namespace {

/// A Date or DateTime of ClickHouse wraps silently outside the years 1970 to 2105.
constexpr std::int64_t kLastClickhouseDay = 49'672;

/// Adds nothing, but is NULL with the operand, and raises an error where that is out of range.
std::string clickhouse_guard(const std::string& count, std::int64_t first, std::int64_t last) {
  return fmt::format("{0} * 0 + throwIf(ifNull({0} < {1} OR {0} > {2}, 0))", count, first, last);
}

}  // namespace

Quantity Translator::periods(const Quantity& time, std::int64_t unit) const {
  return arithmetic_.floor(arithmetic_.multiply(time, {Number::fraction(1, unit)}));
}

Quantity Translator::clock() const {
  constexpr std::array kNow{"floor(extract(epoch FROM now()))", "unixepoch('now')", "toInt64(now())"};
  return {.top = Units{{kNow.at(static_cast<std::size_t>(dialect()))}, kSecondsBound}};
}

/// The year, the month, or the day of the month or of the year.
Quantity Translator::calendar_part(DatePart part, const Quantity& time) const {
  constexpr double kLargestPart = 20'000;
  const std::size_t which = part == DatePart::Year    ? 0
                            : part == DatePart::Month ? 1
                            : part == DatePart::Day   ? 2
                                                      : 3;
  const Fragment day =
      arithmetic_.checked(arithmetic_.count_in(periods(time, kSecondsPerDay), 1).value_or(Units()));
  if (dialect() == Dialect::PostgreSQL) {
    // It has no year 0, and so counts those before it one lower.
    const std::string date = fmt::format("DATE '1970-01-01' + CAST({} AS integer)", day.text);
    if (part == DatePart::Year)
      return {.top = Units{fmt::format("(CAST(extract(year FROM {} + 146097) AS numeric) - 400)", date)}};
    return {.top = Units{fmt::format("CAST(extract({} FROM {}) AS numeric)",
                                     std::array{"", "month", "day", "doy"}.at(which), date)}};
  }
  if (dialect() == Dialect::SQLite) {
    // Its calendar ends with the year 9999, in NULL.
    return {.top = Units{fmt::format("coalesce(CAST(strftime('%{0}', {1} + 2440587.5) AS INTEGER), CASE WHEN "
                                     "{1} IS NOT NULL THEN {2} END)",
                                     "Ymdj"[which], day.within(Binding::Sum), kSqliteOverflow),
                         kLargestPart}};
  }
  const std::string whole = "toInt64(" + day.text + ")";
  const std::string date =
      fmt::format("toDateTime(toUInt32(ifNull({}, 0) * {}), 'UTC')", whole, kSecondsPerDay);
  return {.top = Units{fmt::format("toInt64({}({}) + {})",
                                   std::array{"toYear", "toMonth", "toDayOfMonth", "toDayOfYear"}.at(which),
                                   date, clickhouse_guard(whole, 0, kLastClickhouseDay)),
                       kLargestPart}};
}

Quantity Translator::date_part(DatePart part, const Quantity& time) const {
  // The first day of 1970 was a Thursday, so weeks are counted from some days before it.
  const auto within = [&](std::int64_t unit, int count, int days_before) {
    const Quantity moved = days_before == 0 ? time : arithmetic_.add(time, {days_before * kSecondsPerDay});
    return arithmetic_.add(periods(moved, unit),
                           arithmetic_.multiply(periods(moved, unit * count), {-count}));
  };
  switch (part) {
    case DatePart::Hour: return within(3600, 24, 0);
    case DatePart::Minute: return within(60, 60, 0);
    case DatePart::DayOfWeek: return within(kSecondsPerDay, 7, 4);
    case DatePart::IsoDayOfWeek: return arithmetic_.add(within(kSecondsPerDay, 7, 3), {1});
    case DatePart::Quarter:
      return arithmetic_.cut(arithmetic_.multiply(arithmetic_.add(calendar_part(DatePart::Month, time), {2}),
                                                  {Number::fraction(1, 3)}));
    case DatePart::Year:
    case DatePart::Month:
    case DatePart::Week:
    case DatePart::Day:
    case DatePart::DayOfYear: break;
  }
  return calendar_part(part, time);
}

Quantity Translator::period_start(DatePart part, const Quantity& time) const {
  const auto start = [&](const Quantity& moment, std::int64_t unit) {
    return arithmetic_.multiply(periods(moment, unit), {unit});
  };
  // To the first of the days that a part counts.
  const auto back_by = [&](const Quantity& moment, DatePart count) {
    return arithmetic_.add(
        start(moment, kSecondsPerDay),
        arithmetic_.multiply(arithmetic_.add(calendar_part(count, moment), {-1}), {-kSecondsPerDay}));
  };
  switch (part) {
    case DatePart::Year: return back_by(time, DatePart::DayOfYear);
    case DatePart::Quarter: {
      // From the 1st, 30 days for each earlier month of the quarter lead into its first month.
      const Quantity earlier =
          arithmetic_.remainder(arithmetic_.add(calendar_part(DatePart::Month, time), {-1}), {3});
      const Quantity fifth = arithmetic_.add(back_by(time, DatePart::Day), {4 * kSecondsPerDay});
      return back_by(arithmetic_.add(fifth, arithmetic_.multiply(earlier, {-30 * kSecondsPerDay})),
                     DatePart::Day);
    }
    case DatePart::Month: return back_by(time, DatePart::Day);
    case DatePart::Week:
      return arithmetic_.add(start(arithmetic_.add(time, {3 * kSecondsPerDay}), 7 * kSecondsPerDay),
                             {-3 * kSecondsPerDay});
    case DatePart::Hour: return start(time, 3600);
    case DatePart::Minute: return start(time, 60);
    case DatePart::Day:
    case DatePart::DayOfWeek:
    case DatePart::IsoDayOfWeek:
    case DatePart::DayOfYear: break;
  }
  return start(time, kSecondsPerDay);
}

Quantity Translator::in_zone(const rules::Expr& expr) const {
  Quantity time = quantity(expr->args[0]);
  if (text_operand(*expr, 1) == "UTC") return time;
  const std::string zone = quote_text(dialect(), text_operand(*expr, 1));
  const Fragment second = arithmetic_.checked(arithmetic_.count_in(periods(time, 1), 1).value_or(Units()));
  std::string offset;
  if (dialect() == Dialect::SQLite) {
    offset = fmt::format("({} - {})", applied(expr, second).text, second.within(Binding::Product));
  } else if (dialect() == Dialect::PostgreSQL) {
    offset = fmt::format("(CAST(extract(epoch FROM to_timestamp({0}) AT TIME ZONE {1}) AS numeric) - {0})",
                         second.within(Binding::Product), zone);
  } else {
    const std::string whole = "toInt64(" + second.text + ")";
    const std::string present = fmt::format("ifNull({}, {})", whole, kSecondsPerDay);
    offset = fmt::format(
        "toInt64(toInt64(toDateTime(toString(toDateTime(toUInt32({0}), 'UTC'), {1}), 'UTC')) - {0} + {2})",
        present, zone, clickhouse_guard(whole, kSecondsPerDay, (kLastClickhouseDay - 1) * kSecondsPerDay));
  }
  return arithmetic_.add(time, {.top = Units{offset, kSecondsPerDay}});
}

}  // namespace satbo::sql
