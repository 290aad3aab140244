#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "log/columns/column.hpp"
#include "log/file/spelling.hpp"
#include "rules/calendar.hpp"

namespace satbo::log {
namespace {

/// A run of digits, or a month's name, which has no digits.
struct DatePart {
  int value = 0;
  std::size_t digits = 0;
};

DatePart take_part(std::string_view& text, std::size_t most_digits) {
  DatePart part;
  for (; part.digits < std::min(most_digits, text.size()) && is_digit(text[part.digits]); ++part.digits) {
    part.value = part.value * 10 + (text[part.digits] - '0');
  }
  text.remove_prefix(part.digits);
  return part;
}

bool skip_any(std::string_view& text, std::string_view letters) {
  const std::size_t count = std::min(text.find_first_not_of(letters), text.size());
  text.remove_prefix(count);
  return count > 0;
}

/// Takes the next word if it is one of the names, or at least `least` letters of one. Returns which, from 1.
int take_name(std::string_view& text, std::initializer_list<std::string_view> names, std::size_t least) {
  std::size_t length = 0;
  while (length < text.size() && (text[length] | 0x20) >= 'a' && (text[length] | 0x20) <= 'z') ++length;
  if (length < least) return 0;
  const std::string word = to_lower(text.substr(0, length));
  const auto found =
      std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(word); });
  if (found == names.end()) return 0;
  text.remove_prefix(length);
  return static_cast<int>(found - names.begin()) + 1;
}

DatePart take_number_or_month(std::string_view& text) {
  if (!text.empty() && is_digit(text[0])) {
    const DatePart part = take_part(text, 4);
    take_name(text, {"st", "nd", "rd", "th"}, 2);
    return part;
  }
  return {take_name(text,
                    {"january", "february", "march", "april", "may", "june", "july", "august", "september",
                     "october", "november", "december"},
                    3)};
}

std::optional<Spelt> date_of(DatePart year, DatePart month, DatePart day, unsigned features) {
  constexpr int kFirstShortYear = 69;  // As POSIX has it.
  if ((year.digits != 4 && year.digits != 2) || month.digits > 2 || day.digits == 0 || day.digits > 2)
    return std::nullopt;
  if (year.digits == 2) {
    year.value += year.value < kFirstShortYear ? 2000 : 1900;
    features |= kShortYear;
  }
  const std::optional<std::int64_t> days = rules::days_since_epoch(year.value, month.value, day.value);
  if (!days) return std::nullopt;
  return Spelt{*days * rules::kSecondsPerDay, 0, features};
}

std::optional<Spelt> take_date(std::string_view& text, DateOrder order, DateOrder guess) {
  if (take_name(text, {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}, 3) !=
      0) {
    skip_any(text, ", ");
  }
  std::array<DatePart, 3> parts;
  std::array<char, 2> separators{};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = take_number_or_month(text);
    if (parts[i].digits == 0 && parts[i].value == 0) return std::nullopt;
    if (i == separators.size() || text.empty()) continue;
    if (text[0] == '-' || text[0] == '/' || text[0] == '.' || text[0] == ',') {
      separators[i] = text[0];
      text.remove_prefix(1);
    }
    skip_any(text, " ");
  }
  const auto [first, second, third] = parts;
  if (first.digits == 0) return date_of(third, first, second, 0);
  const char separator = separators[0];
  if (second.digits != 0 && (separator != separators[1] || separator == 0 || separator == ','))
    return std::nullopt;
  if (first.digits == 4 || (order == DateOrder::YearFirst && third.digits != 4))
    return date_of(first, second, third, 0);
  if (second.digits == 0) return date_of(third, second, first, 0);
  if (order != DateOrder::DayFirst && order != DateOrder::MonthFirst) {
    // 24-01-31 may start with its year, and 1.2.10 is a version.
    if (third.digits == 2 && (separator == '-' || (separator == '.' && first.digits + second.digits < 4))) {
      return std::nullopt;
    }
    order = separator == '.' ? DateOrder::DayFirst : guess;
  }
  return order == DateOrder::MonthFirst ? date_of(third, first, second, kMonthFirst)
                                        : date_of(third, second, first, kDayFirst);
}

/// Seconds east of UTC.
std::optional<int> read_zone(std::string_view text) {
  if (!take(text, "Z") && !take(text, "UTC")) take(text, "GMT");
  if (text.empty()) return 0;
  const int sign = text[0] == '-' ? -1 : 1;
  if (!take(text, "+") && !take(text, "-")) return std::nullopt;
  const DatePart hours = take_part(text, 2);
  const DatePart minutes = take(text, ":") || !text.empty() ? take_part(text, 2) : DatePart{0, 2};
  text = text == " UTC" ? "" : text;
  if (hours.digits == 0 || hours.value > 15 || minutes.digits != 2 || minutes.value > 59 || !text.empty())
    return std::nullopt;
  return sign * (hours.value * 3600 + minutes.value * 60);
}

bool add_clock(std::string_view text, Spelt& moment) {
  DatePart hour = take_part(text, 2);
  const DatePart minute = take(text, ":") ? take_part(text, 2) : DatePart();
  const bool has_seconds = take(text, ":");
  const DatePart second = has_seconds ? take_part(text, 2) : DatePart{0, 2};
  const DatePart fraction =
      has_seconds && (take(text, ".") || take(text, ",")) ? take_part(text, 9) : DatePart();
  if (!skip_any(text, " ")) take(text, "\xE2\x80\xAF");
  if (const int half = take_name(text, {"am", "pm"}, 2); half != 0) {
    if (hour.value < 1 || hour.value > 12) return false;
    hour.value = hour.value % 12 + (half == 2 ? 12 : 0);
    skip_any(text, " ");
  }
  const std::optional<int> zone = read_zone(text);
  if (!zone || hour.digits == 0 || minute.digits != 2 || second.digits != 2) return false;
  if (hour.value > 23 || minute.value > 59 || second.value > 59) return false;
  moment.units += hour.value * 3600 + minute.value * 60 + second.value - *zone;
  moment.features |= kTimeOfDay | (*zone != 0 ? kZone : 0U);
  if (fraction.value != 0) {
    moment.scale = static_cast<int>(fraction.digits);
    moment.units = moment.units * kPowersOfTen[fraction.digits] + fraction.value;
  }
  return true;
}

}  // namespace

std::optional<Spelt> read_moment(std::string_view cell, DateOrder order, DateOrder guess) {
  std::optional<Spelt> moment = take_date(cell, order, guess);
  if (!moment || cell.empty()) return moment;
  return (take(cell, "T") || skip_any(cell, ", ")) && add_clock(cell, *moment) ? moment : std::nullopt;
}

std::optional<Spelt> read_digits_as_moment(std::string_view cell, DateOrder order) {
  if (cell.starts_with('1') && (cell.size() == 10 || cell.size() == 13 || cell.find('.') == 10)) {
    std::optional<Spelt> time = read_number(cell, '.');
    if (!time || time->features != 0 || time->scale > 9 || cell.find_first_of("eE") != cell.npos)
      return std::nullopt;
    return Spelt{time->units, cell.size() == 13 && time->scale == 0 ? 3 : time->scale,
                 kUnixTime | kTimeOfDay};
  }
  const bool is_short = cell.size() == 6 && order == DateOrder::YearFirst;
  if (!std::ranges::all_of(cell, is_digit) ||
      (!is_short && (cell.size() != 8 || order == DateOrder::DayFirst || order == DateOrder::MonthFirst))) {
    return std::nullopt;
  }
  const DatePart year = take_part(cell, cell.size() - 4);
  const DatePart month = take_part(cell, 2);
  if (!is_short && (year.value < 1900 || year.value > 2199)) return std::nullopt;
  return date_of(year, month, take_part(cell, 2), 0);
}

}  // namespace satbo::log
