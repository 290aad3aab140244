#include "rules/calendar.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <sstream>

#include "base/text.hpp"
#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

namespace chrono = std::chrono;

struct TimeUnit {
  std::string_view name;
  std::int64_t size;
  bool in_months;
};

constexpr std::array<TimeUnit, 7> kTimeUnits{{{"year", 12, true},
                                              {"month", 1, true},
                                              {"day", kSecondsPerDay, false},
                                              {"hour", 3600, false},
                                              {"minute", 60, false},
                                              {"second", 1, false},
                                              {"week", 7 * kSecondsPerDay, false}}};

bool take_mark(std::string_view& text, char mark) {
  if (!text.starts_with(mark)) return false;
  text.remove_prefix(1);
  return true;
}

/// -1 unless the text starts with that many digits.
int take_digits(std::string_view& text, std::size_t count) {
  if (text.size() < count || text.substr(0, count).find_first_not_of("0123456789") != text.npos) return -1;
  int value = 0;
  for (std::size_t i = 0; i < count; ++i) value = value * 10 + (text[i] - '0');
  text.remove_prefix(count);
  return value;
}

std::optional<Number> take_clock(std::string_view& text, int max_hour) {
  const int hour = take_digits(text, 2);
  const int minute = take_mark(text, ':') ? take_digits(text, 2) : -1;
  const int second = take_mark(text, ':') ? take_digits(text, 2) : 0;
  if (hour < 0 || hour > max_hour || minute < 0 || minute > 59 || second < 0 || second > 59)
    return std::nullopt;
  const Number whole(hour * 3600 + minute * 60 + second);
  if (!take_mark(text, '.')) return whole;
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  if (digits == 0 || digits > 9) return std::nullopt;
  return whole + Number::decimal(take_digits(text, digits), static_cast<int>(digits));
}

std::optional<int> zone_offset(std::string_view text) {
  if (text.empty() || text == "Z" || text == "UTC") return 0;
  const int sign = text.starts_with('-') ? -1 : 1;
  if (!take_mark(text, '+') && !take_mark(text, '-')) return std::nullopt;
  const int hours = take_digits(text, 2);
  const int minutes = take_mark(text, ':') || !text.empty() ? take_digits(text, 2) : 0;
  if (hours < 0 || hours > 15 || minutes < 0 || minutes > 59 || !text.empty()) return std::nullopt;
  return sign * (hours * 3600 + minutes * 60);
}

std::pair<chrono::year_month_day, Number> split_day(const Number& seconds) {
  constexpr Int128 kFarthestDay = 5'000'000;
  const Number day = (seconds / kSecondsPerDay).floor();
  if (day.abs() > kFarthestDay) throw InputError("date overflow: a result is thousands of years away");
  return {chrono::sys_days(chrono::days(static_cast<int>(day.numerator()))), seconds - day * kSecondsPerDay};
}

const TimeUnit* unit_named(std::string word) {
  if (word.ends_with('s')) word.pop_back();
  for (const TimeUnit& unit : kTimeUnits) {
    if (word == unit.name || word == unit.name.substr(0, 3)) return &unit;
  }
  return nullptr;
}

}  // namespace

std::optional<std::int64_t> days_since_epoch(int year, int month, int day) {
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const chrono::year_month_day date = chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return chrono::sys_days(date).time_since_epoch().count();
}

std::optional<Number> parse_date(std::string_view text) {
  const int year = take_digits(text, 4);
  const int month = take_mark(text, '-') ? take_digits(text, 2) : -1;
  const int day = take_mark(text, '-') ? take_digits(text, 2) : -1;
  const std::optional<std::int64_t> days = days_since_epoch(year, month, day);
  if (!days || !text.empty()) return std::nullopt;
  return Number(*days * kSecondsPerDay);
}

std::optional<Number> parse_timestamp(std::string_view text) {
  const std::optional<Number> date = parse_date(text.substr(0, 10));
  if (!date || text.size() == 10) return date;
  text.remove_prefix(10);
  if (!take_mark(text, ' ') && !take_mark(text, 'T')) return std::nullopt;
  const std::optional<Number> clock = take_clock(text, 23);
  const std::optional<int> offset = zone_offset(trim(text));
  if (!clock || !offset) return std::nullopt;
  return *date + *clock - *offset;
}

std::string format_date(const Number& seconds) {
  const chrono::year_month_day date = split_day(seconds).first;
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

std::string format_timestamp(const Number& seconds) {
  const Number clock = split_day(seconds).second.floor(9);
  const auto whole = static_cast<int>(clock.floor().numerator());
  return fmt::format("{} {:02}:{:02}:{:02}{}", format_date(seconds), whole / 3600, whole / 60 % 60,
                     whole % 60, (clock - whole).to_string().substr(1));
}

Number add_months(const Number& seconds, std::int64_t months) {
  auto [date, clock] = split_day(seconds);
  date += chrono::months(months);
  if (!date.ok()) date = date.year() / date.month() / chrono::last;
  return Number(chrono::sys_days(date).time_since_epoch().count()) * kSecondsPerDay + clock;
}

std::optional<Interval> parse_interval(std::string_view text) {
  constexpr Int128 kMostMonths = 120'000;
  std::istringstream words(to_lower(text));
  std::optional<Interval> total;
  for (std::string word, unit_word; words >> word;) {
    std::optional<Interval> part;
    if (const std::optional<Number> count = Number::parse(word)) {
      const TimeUnit* unit = words >> unit_word ? unit_named(unit_word) : nullptr;
      if (unit != nullptr && count->abs() < 1'000'000'000'000 && count->scale() <= 9) {
        part = {*count * unit->size, unit->in_months};
      }
    } else {
      std::string_view rest = word;
      const int sign = take_mark(rest, '-') ? -1 : 1;
      const std::optional<Number> clock = take_clock(rest, 99);
      if (clock && rest.empty()) part = {*clock * sign, false};
    }
    if (!part || (total && total->in_months != part->in_months)) return std::nullopt;
    total = {part->size + (total ? total->size : 0), part->in_months};
  }
  if (total && total->in_months && (!total->size.is_whole() || total->size.abs() > kMostMonths))
    return std::nullopt;
  return total;
}

std::string format_interval(const Interval& interval) {
  for (const TimeUnit& unit : kTimeUnits) {
    const Number count = interval.size / unit.size;
    if (unit.in_months == interval.in_months && (count.is_whole() || unit.size == 1)) {
      return fmt::format("{} {}{}", count.to_string(), unit.name, count == 1 ? "" : "s");
    }
  }
  return {};
}

}  // namespace satbo::rules
