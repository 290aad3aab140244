#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "log/columns/column.hpp"
#include "log/file/month_names.hpp"
#include "log/file/spelling.hpp"
#include "log/file/zones.hpp"
#include "rules/calendar.hpp"

namespace satbo::log {
namespace {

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
  return {take_month_name(text)};
}

/// The Chinese, Japanese and Korean signs for year, month or day, which follow their numbers.
bool take_unit(std::string_view& text, std::size_t part) {
  static constexpr std::array<std::array<std::string_view, 2>, 3> kUnits{
      {{"年", "년"}, {"月", "월"}, {"日", "일"}}};
  return take(text, kUnits[part][0]) || take(text, kUnits[part][1]);
}

void skip_weekday(std::string_view& text) {
  if (take_name(text, {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}, 3) != 0)
    skip_any(text, ", ");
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
  std::array<DatePart, 3> parts;
  std::array<char, 2> separators{};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = take_number_or_month(text);
    if (parts[i].digits == 0 && parts[i].value == 0) return std::nullopt;
    const bool has_unit = !text.empty() && (text[0] & 0x80) != 0 && take_unit(text, i);
    if (i == separators.size() || text.empty()) continue;
    if (has_unit) {
      separators[i] = '-';
    } else if (text[0] == '-' || text[0] == '/' || text[0] == '.' || text[0] == ',') {
      separators[i] = text[0];
      text.remove_prefix(1);
    }
    if (skip_any(text, " ")) take(text, "de ");
  }
  if (separators[1] == '.' && (text == "." || text.starts_with(". "))) text.remove_prefix(1);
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

/// An offset, which outweighs a name after it as in "+0100 CET", or a name alone, which is left in the
/// moment.
std::optional<int> read_zone(std::string_view text, Spelt& moment) {
  const std::string_view name = text.substr(std::min(text.find_first_of(" [("), text.size()));
  const std::string_view offset = text.substr(0, text.size() - name.size());
  const bool is_name =
      name.empty() || name.ends_with(']') || name.ends_with(')') || looks_like_zone(name.substr(1));
  if (const std::optional<int> seconds = read_offset(offset); seconds && is_name && !offset.empty())
    return seconds;
  if (take(text, "[") || take(text, "(")) text = text.substr(0, text.size() - 1);
  if (!text.empty() && !looks_like_zone(text)) return std::nullopt;
  moment.zone = text;
  return 0;
}

/// Oracle and Db2 part a clock with dots, and ISO's basic form with nothing.
bool add_clock(std::string_view text, Spelt& moment) {
  DatePart hour = take_part(text, 2);
  const std::string_view mark = text.substr(0, text.starts_with(':') || text.starts_with('.') ? 1 : 0);
  take(text, mark);
  const DatePart minute = take_part(text, 2);
  const bool has_seconds = take(text, mark);
  const DatePart second = has_seconds ? take_part(text, 2) : DatePart{0, 2};
  if (mark != ":" && !has_seconds) return false;
  const DatePart fraction =
      has_seconds && (take(text, ".") || take(text, ",")) ? take_part(text, 9) : DatePart();
  if (!skip_any(text, " ") && !take(text, "\xE2\x80\xAF")) take(text, "\xC2\xA0");
  const int half = take(text, "a.m.") ? 1 : take(text, "p.m.") ? 2 : take_name(text, {"am", "pm"}, 2);
  if (half != 0) {
    if (hour.value < 1 || hour.value > 12) return false;
    hour.value = hour.value % 12 + (half == 2 ? 12 : 0);
    skip_any(text, " ");
  }
  const std::optional<int> zone = read_zone(text, moment);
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

/// As C and Java print it, with the year last: Feb  4 15:20:11 PST 2025.
std::optional<Spelt> read_year_last(std::string_view cell) {
  const DatePart month{take_month_name(cell)};
  if (month.value == 0 || !skip_any(cell, " ")) return std::nullopt;
  const DatePart day = take_part(cell, 2);
  const std::size_t last_space = skip_any(cell, " ") ? cell.rfind(' ') : cell.npos;
  if (last_space == cell.npos) return std::nullopt;
  std::string_view year = cell.substr(last_space + 1);
  std::optional<Spelt> moment = year.size() == 4 ? date_of(take_part(year, 4), month, day, 0) : std::nullopt;
  return moment && year.empty() && add_clock(cell.substr(0, last_space), *moment) ? moment : std::nullopt;
}

/// Days since 30 December 1899, as spreadsheets count them, and the time as a fraction of a day.
std::optional<Spelt> read_day_number(std::string_view cell) {
  // 1975 to 2099. Below that lie the five digits of a year and its day, such as 25163.
  constexpr int kFirstDay = 27'395;
  constexpr int kLastDay = 73'050;
  constexpr int kUnixEpochDay = 25'569;
  const DatePart day = take_part(cell, 5);
  const DatePart fraction = take(cell, ".") || take(cell, ",") ? take_part(cell, 9) : DatePart();
  if (day.value < kFirstDay || day.value > kLastDay || (fraction.digits == 0 && !cell.empty()) ||
      !std::ranges::all_of(cell, is_digit)) {
    return std::nullopt;
  }
  const std::int64_t whole = kPowersOfTen[fraction.digits];
  const std::int64_t seconds = (fraction.value * rules::kSecondsPerDay + whole / 2) / whole;
  return Spelt{(day.value - kUnixEpochDay) * rules::kSecondsPerDay + seconds, 0,
               kDayNumber | (seconds != 0 ? kTimeOfDay : 0U)};
}

}  // namespace

std::optional<Spelt> read_moment(std::string_view cell, DateOrder order, DateOrder guess) {
  if (!cell.empty() && !is_digit(cell[0])) {
    skip_weekday(cell);
    if (const std::optional<Spelt> moment = read_year_last(cell)) return moment;
  }
  std::optional<Spelt> moment = take_date(cell, order, guess);
  if (!moment || cell.empty()) return moment;
  // A dash leads to Db2's clock alone; before any other it would be the date's offset.
  const bool has_clock = take(cell, "T") || take(cell, ":") || take(cell, " at ") || skip_any(cell, ", ") ||
                         (cell.find('.') == 3 && take(cell, "-"));
  return has_clock && add_clock(cell, *moment) ? moment : std::nullopt;
}

std::optional<Spelt> read_digits_as_moment(std::string_view cell, DateOrder order) {
  constexpr std::size_t kDateDigits = 8;
  if (const std::optional<Spelt> day = read_day_number(cell)) return day;
  if ((cell.size() == kDateDigits + 6 && std::ranges::all_of(cell, is_digit)) ||
      cell.find_first_of("T ") == kDateDigits) {
    std::optional<Spelt> moment = read_digits_as_moment(cell.substr(0, kDateDigits), order);
    cell.remove_prefix(kDateDigits + (is_digit(cell[kDateDigits]) ? 0 : 1));
    if (moment && (moment->features & kDayNumber) == 0 && add_clock(cell, *moment)) return moment;
    return std::nullopt;
  }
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
