#include "rules/date_parts.hpp"

#include <cctz/time_zone.h>

#include <array>
#include <chrono>
#include <map>
#include <stdexcept>

#include "base/text.hpp"
#include "rules/calendar.hpp"
#include "rules/operators.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

struct PartName {
  std::string_view name;
  DatePart part;
  bool extracts;
  bool truncates;

  bool suits(Op op) const { return op == Op::Extract ? extracts : truncates; }
};

constexpr std::array<PartName, 10> kPartNames{{{"year", DatePart::Year, true, true},
                                               {"quarter", DatePart::Quarter, true, true},
                                               {"month", DatePart::Month, true, true},
                                               {"week", DatePart::Week, false, true},
                                               {"day", DatePart::Day, true, true},
                                               {"hour", DatePart::Hour, true, true},
                                               {"minute", DatePart::Minute, true, true},
                                               {"dow", DatePart::DayOfWeek, true, false},
                                               {"isodow", DatePart::IsoDayOfWeek, true, false},
                                               {"doy", DatePart::DayOfYear, true, false}}};

/// Within the years that std::chrono holds.
constexpr std::int64_t kFarthestSecond = 5'000'000 * kSecondsPerDay;

std::chrono::sys_seconds moment_at(std::int64_t seconds) {
  return std::chrono::sys_seconds(std::chrono::seconds(seconds));
}

template <class Unit>
std::int64_t seconds_at(std::chrono::sys_time<Unit> moment) {
  return std::chrono::sys_seconds(moment).time_since_epoch().count();
}

}  // namespace

std::optional<DatePart> date_part_named(std::string_view name, Op op) {
  for (const PartName& known : kPartNames) {
    if (known.suits(op) && equal_ignoring_case(known.name, name)) return known.part;
  }
  return std::nullopt;
}

std::string date_part_names(Op op) {
  std::vector<std::string> names;
  for (const PartName& known : kPartNames) {
    if (known.suits(op))
      names.push_back(op == Op::Extract ? to_upper(known.name) : enclose(known.name, '\''));
  }
  return join(names, ", ");
}

DatePart date_part_of(const Node& node) {
  const std::optional<DatePart> part = date_part_named(text_operand(node, 0), node.op);
  if (!part) throw std::logic_error("a date part was not checked");
  return *part;
}

std::int64_t whole_seconds(const Number& seconds) {
  const Int128 whole = (seconds.is_whole() ? seconds : seconds.floor()).numerator();
  if (whole > kFarthestSecond || whole < -kFarthestSecond)
    throw InputError("date overflow: a result is thousands of years away");
  return static_cast<std::int64_t>(whole);
}

std::int64_t start_of(DatePart part, std::int64_t seconds) {
  using namespace std::chrono;
  const sys_days day = floor<days>(moment_at(seconds));
  const auto first_of_months = [&](unsigned span) {
    const year_month_day date(day);
    return seconds_at(
        sys_days(date.year() / month((static_cast<unsigned>(date.month()) - 1) / span * span + 1) / 1));
  };
  switch (part) {
    case DatePart::Year: return first_of_months(12);
    case DatePart::Quarter: return first_of_months(3);
    case DatePart::Month: return first_of_months(1);
    case DatePart::Week: return seconds_at(day - (weekday(day) - Monday));
    case DatePart::Day:
    case DatePart::DayOfWeek:
    case DatePart::IsoDayOfWeek:
    case DatePart::DayOfYear: return seconds_at(day);
    case DatePart::Hour: return seconds_at(floor<hours>(moment_at(seconds)));
    case DatePart::Minute: return seconds_at(floor<minutes>(moment_at(seconds)));
  }
  return seconds;
}

std::int64_t extract_part(DatePart part, std::int64_t seconds) {
  using namespace std::chrono;
  const sys_days day = floor<days>(moment_at(seconds));
  switch (part) {
    case DatePart::Year: return static_cast<int>(year_month_day(day).year());
    case DatePart::Quarter: return (extract_part(DatePart::Month, seconds) + 2) / 3;
    case DatePart::Month: return static_cast<unsigned>(year_month_day(day).month());
    case DatePart::Day: return static_cast<unsigned>(year_month_day(day).day());
    case DatePart::Hour: return (seconds - seconds_at(day)) / 3600;
    case DatePart::Minute: return (seconds - seconds_at(day)) / 60 % 60;
    case DatePart::DayOfWeek: return weekday(day).c_encoding();
    case DatePart::IsoDayOfWeek: return weekday(day).iso_encoding();
    case DatePart::DayOfYear: return (seconds - start_of(DatePart::Year, seconds)) / kSecondsPerDay + 1;
    case DatePart::Week: break;
  }
  throw std::logic_error("a date part was not checked");
}

struct TimeZone::Rules {
  cctz::time_zone zone;
};

const TimeZone* TimeZone::named(const std::string& name) {
  thread_local std::map<std::string, TimeZone> loaded;
  if (const auto found = loaded.find(name); found != loaded.end()) return &found->second;
  // The library takes the name for a path, so it must not lead out of the database's folder.
  const bool is_region = name.find('/') != std::string::npos && name[0] >= 'A' && name[0] <= 'Z' &&
                         name.find_first_of(".:") == std::string::npos && !name.starts_with("Fixed/");
  Rules rules;
  if ((name != "UTC" && !is_region) || !cctz::load_time_zone(name, &rules.zone)) return nullptr;
  TimeZone& zone = loaded[name];
  zone.rules_ = std::make_shared<const Rules>(rules);
  return &zone;
}

std::int64_t TimeZone::offset_at(std::int64_t seconds) const {
  return rules_->zone.lookup(moment_at(seconds)).offset;
}

std::pair<std::int64_t, std::int64_t> TimeZone::steady_around(std::int64_t seconds) const {
  const cctz::time_zone& zone = rules_->zone;
  cctz::time_zone::civil_transition next;
  if (!zone.next_transition(moment_at(seconds), &next)) {
    // Past the library's list of changes, the last years' pattern repeats. None changes twice in a day.
    const std::int64_t later = seconds + kSecondsPerDay;
    return {seconds, offset_at(later) == offset_at(seconds) ? later : seconds + 1};
  }
  cctz::time_zone::civil_transition last;
  const bool has_last = zone.prev_transition(moment_at(seconds + 1), &last);
  return {has_last ? seconds_at(zone.lookup(last.to).trans) : -kFarthestSecond,
          seconds_at(zone.lookup(next.to).trans)};
}

const TimeZone& zone_of(const Node& node) {
  const TimeZone* zone = TimeZone::named(text_operand(node, 1));
  if (zone == nullptr) throw std::logic_error("a time zone was not checked");
  return *zone;
}

}  // namespace satbo::rules
