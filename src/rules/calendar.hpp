#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rules/number.hpp"

// Dates and timestamps are seconds since 1970-01-01 00:00:00 UTC; a date is its midnight.
namespace satbo::rules {

constexpr std::int64_t kSecondsPerDay = 86400;

/// Nothing unless the day exists, in the years 1 to 9999.
std::optional<std::int64_t> days_since_epoch(int year, int month, int day);

/// Exactly YYYY-MM-DD.
std::optional<Number> parse_date(std::string_view text);

/// A date, then optionally " HH:MM[:SS[.fraction]]" and a zone (Z, UTC, +01, +01:00), which is taken off.
std::optional<Number> parse_timestamp(std::string_view text);

std::string format_date(const Number& seconds);
std::string format_timestamp(const Number& seconds);

/// The same day and time that many months on, or that month's last day.
Number add_months(const Number& seconds, std::int64_t months);

/// An interval is a number of seconds or a number of calendar months, never both.
struct Interval {
  Number size;
  bool in_months = false;
};

/// "3 days", "1 day 2 hours", "02:30:00", "18 years".
std::optional<Interval> parse_interval(std::string_view text);

/// In the largest unit that is exact, as in "90 minutes".
std::string format_interval(const Interval& interval);

}  // namespace satbo::rules
