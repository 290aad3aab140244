#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "rules/expression.hpp"

// EXTRACT, DATE_TRUNC and AT TIME ZONE, on whole seconds since 1970.
namespace satbo::rules {

enum class DatePart { Year, Quarter, Month, Week, Day, Hour, Minute, DayOfWeek, IsoDayOfWeek, DayOfYear };

/// By its name in SQL, in any case, if the operator (Extract or DateTrunc) takes it.
std::optional<DatePart> date_part_named(std::string_view name, Op op);
/// Those names, for a message.
std::string date_part_names(Op op);
/// Of a bound Extract or DateTrunc.
DatePart date_part_of(const Node& node);

/// Rounded down. InputError for a time that is thousands of years away.
std::int64_t whole_seconds(const Number& seconds);

std::int64_t extract_part(DatePart part, std::int64_t seconds);
/// A week starts on Monday.
std::int64_t start_of(DatePart part, std::int64_t seconds);

/// A zone of the system's time zone database.
class TimeZone {
 public:
  /// Null unless it is 'UTC' or a name like 'Europe/Paris'. Abbreviations differ between engines.
  static const TimeZone* named(const std::string& name);

  /// What to add to UTC for the clock on the wall.
  std::int64_t offset_at(std::int64_t seconds) const;

  /// Some [first, end) around the time, in which the offset doesn't change.
  std::pair<std::int64_t, std::int64_t> steady_around(std::int64_t seconds) const;

 private:
  struct Rules;
  std::shared_ptr<const Rules> rules_;
};

/// Of a bound AtTimeZone.
const TimeZone& zone_of(const Node& node);

}  // namespace satbo::rules
