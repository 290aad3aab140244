#include "logic/calendar_theory.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <stdexcept>

#include "rules/calendar.hpp"

namespace satbo::logic {

using rules::DatePart;

constexpr int kDay = rules::kSecondsPerDay;
constexpr std::int64_t kFarthestDay = 4'000'000;

z3::expr CalendarTheory::add_months(const z3::expr& seconds, int months) {
  constexpr double kMeanMonth = 146097.0 / 4800;
  // How far any run of months strays from the mean, a shortened last day included.
  const double slack = months % 12 == 0 ? 2.5 : 5.5;
  const int fewest = std::max<int>(std::ceil(months * kMeanMonth - slack), months * (months > 0 ? 28 : 31));
  const int most = std::min<int>(std::floor(months * kMeanMonth + slack), months * (months > 0 ? 31 : 28));
  z3::context& context = solver_.ctx();
  const z3::expr days(context, Z3_mk_fresh_const(context, "days", context.int_sort()));
  solver_.add(days >= fewest && days <= most);
  moves_.push_back({seconds, months, days});
  return seconds + z3::to_real(days) * kDay;
}

CalendarTheory::Clock CalendarTheory::clock_of(const z3::expr& seconds) {
  if (const auto known = clocks_.find(seconds.id()); known != clocks_.end()) return known->second;
  z3::context& context = solver_.ctx();
  const auto fresh = [&](const char* name, const z3::sort& sort) {
    return z3::expr(context, Z3_mk_fresh_const(context, name, sort));
  };
  const Clock clock{seconds, fresh("day", context.int_sort()), fresh("hour", context.int_sort()),
                    fresh("minute", context.int_sort())};
  const z3::expr rest = fresh("seconds", context.real_sort());
  solver_.add(seconds == z3::to_real(clock.day) * kDay + z3::to_real(clock.hour) * 3600 +
                             z3::to_real(clock.minute) * 60 + rest &&
              clock.hour >= 0 && clock.hour <= 23 && clock.minute >= 0 && clock.minute <= 59 && rest >= 0 &&
              rest < 60);
  return clocks_.emplace(seconds.id(), clock).first->second;
}

CalendarTheory::Year CalendarTheory::year_of(const z3::expr& day) {
  z3::context& context = solver_.ctx();
  const auto function = [&](const char* name) {
    return context.function(name, context.int_sort(), context.int_sort());
  };
  const z3::expr number = function("year of day")(day);
  Year year{number, function("first day of year")(number), function("leap days of year")(number)};
  if (std::ranges::any_of(years_, [&](const Year& known) { return z3::eq(known.number, number); }))
    return year;
  const z3::expr next = function("first day of year")(number + 1);
  // 400 years have 146,097 days, and no year starts two days away from where that mean puts it.
  const z3::expr drift = 400 * year.first_day - 146097 * (number - 1970);
  solver_.add(year.leap >= 0 && year.leap <= 1 && next == year.first_day + 365 + year.leap &&
              day >= year.first_day && day < next && drift >= -800 && drift <= 800);
  years_.push_back(year);
  return year;
}

std::pair<z3::expr, z3::expr> CalendarTheory::month_of(const z3::expr& day, int span) {
  constexpr std::array kDaysBefore{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  const Year year = year_of(day);
  z3::expr month = solver_.ctx().int_val(1);
  z3::expr first_day = year.first_day;
  for (int later = span; later < std::ssize(kDaysBefore); later += span) {
    const z3::expr start = year.first_day + kDaysBefore.at(later) + (later > 1 ? 1 : 0) * year.leap;
    month = z3::ite(day >= start, solver_.ctx().int_val(later + 1), month);
    first_day = z3::ite(day >= start, start, first_day);
  }
  return {month, first_day};
}

z3::expr CalendarTheory::extract(DatePart part, const z3::expr& seconds) {
  const z3::expr day = clock_of(seconds).day;
  // The first day of 1970 was a Thursday.
  switch (part) {
    case DatePart::Year: return z3::to_real(year_of(day).number);
    case DatePart::Quarter: return z3::to_real(month_of(day, 3).first + 2) / 3;
    case DatePart::Month: return z3::to_real(month_of(day, 1).first);
    case DatePart::Day: return z3::to_real(day - month_of(day, 1).second + 1);
    case DatePart::DayOfYear: return z3::to_real(day - year_of(day).first_day + 1);
    case DatePart::DayOfWeek: return z3::to_real(z3::mod(day + 4, 7));
    case DatePart::IsoDayOfWeek: return z3::to_real(z3::mod(day + 3, 7) + 1);
    case DatePart::Hour: return z3::to_real(clock_of(seconds).hour);
    case DatePart::Minute: return z3::to_real(clock_of(seconds).minute);
    case DatePart::Week: break;
  }
  throw std::logic_error("a date part was not checked");
}

z3::expr CalendarTheory::start_of(DatePart part, const z3::expr& seconds) {
  const z3::expr day = clock_of(seconds).day;
  switch (part) {
    case DatePart::Year: return z3::to_real(year_of(day).first_day) * kDay;
    case DatePart::Quarter: return z3::to_real(month_of(day, 3).second) * kDay;
    case DatePart::Month: return z3::to_real(month_of(day, 1).second) * kDay;
    case DatePart::Week: return z3::to_real(day - z3::mod(day + 3, 7)) * kDay;
    case DatePart::Hour: return z3::to_real(day * 24 + clock_of(seconds).hour) * 3600;
    case DatePart::Minute:
      return z3::to_real((day * 24 + clock_of(seconds).hour) * 60 + clock_of(seconds).minute) * 60;
    case DatePart::Day:
    case DatePart::DayOfWeek:
    case DatePart::IsoDayOfWeek:
    case DatePart::DayOfYear: break;
  }
  return z3::to_real(day) * kDay;
}

z3::expr CalendarTheory::in_zone(const z3::expr& seconds, const std::string& zone) {
  // Alaska's and Manila's old local times were the farthest from Greenwich.
  constexpr int kWidestOffset = 16 * 3600;
  if (zone == "UTC") return seconds;
  z3::context& context = solver_.ctx();
  const z3::expr offset =
      context.function(("offset " + zone).c_str(), context.real_sort(), context.real_sort())(seconds);
  solver_.add(offset >= -kWidestOffset && offset <= kWidestOffset);
  shifts_.push_back({seconds, rules::TimeZone::named(zone), offset});
  return seconds + offset;
}

bool CalendarTheory::correct(const z3::model& model) {
  const std::array corrected{correct_moves(model), correct_years(model), correct_shifts(model)};
  return std::ranges::count(corrected, true) > 0;
}

z3::expr CalendarTheory::near(const z3::model& model) const {
  // Room for what a correction shifts, in few enough months and seasons to learn them all.
  constexpr int kReach = 40 * kDay;
  z3::expr_vector stays(solver_.ctx());
  const auto keep = [&](const z3::expr& seconds) {
    const z3::expr visited = model.eval(seconds, true);
    stays.push_back(seconds >= visited - kReach && seconds <= visited + kReach);
  };
  for (const Move& move : moves_) keep(move.seconds);
  for (const Shift& shift : shifts_) keep(shift.seconds);
  for (const Year& year : years_) stays.push_back(year.number == model.eval(year.number, true));
  return z3::mk_and(stays);
}

bool CalendarTheory::correct_years(const z3::model& model) {
  constexpr int kFarthestYear = 12'000;
  bool corrected = false;
  for (const auto& [number, first_day, leap] : years_) {
    int visited = 0;
    if (!model.eval(number, true).is_numeral_i(visited) || std::abs(visited) > kFarthestYear) continue;
    const std::chrono::year year(visited);
    const auto start = static_cast<int>(std::chrono::sys_days(year / 1 / 1).time_since_epoch().count());
    const z3::expr exact = first_day == start && leap == (year.is_leap() ? 1 : 0);
    if (model.eval(exact, true).is_true()) continue;
    solver_.add(z3::implies(number == visited, exact));
    corrected = true;
  }
  return corrected;
}

bool CalendarTheory::correct_shifts(const z3::model& model) {
  z3::context& context = solver_.ctx();
  bool corrected = false;
  for (const auto& [seconds, zone, offset] : shifts_) {
    std::int64_t visited = 0;
    if (!model.eval(integer_part(seconds), true).is_numeral_i64(visited) ||
        std::abs(visited) > kFarthestDay * kDay)
      continue;
    const z3::expr exact = offset == context.real_val(zone->offset_at(visited));
    if (model.eval(exact, true).is_true()) continue;
    const auto [first, end] = zone->steady_around(visited);
    solver_.add(z3::implies(seconds >= context.real_val(first) && seconds < context.real_val(end), exact));
    corrected = true;
  }
  return corrected;
}

bool CalendarTheory::correct_moves(const z3::model& model) {
  constexpr int kDaysInEveryMonth = 28;
  z3::context& context = solver_.ctx();
  bool corrected = false;
  for (const auto& [seconds, months, days] : moves_) {
    std::int64_t day = 0;
    const z3::expr whole_days = integer_part(seconds / kDay);
    if (!model.eval(whole_days, true).is_numeral_i64(day) || std::abs(day) > kFarthestDay) continue;
    const auto exact = static_cast<int>(rules::add_months(day * kDay, months).numerator() / kDay - day);
    if (model.eval(days == exact, true).is_true()) continue;
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
    const unsigned of_month = static_cast<unsigned>(date.day());
    const std::int64_t first = of_month <= kDaysInEveryMonth ? day - of_month + 1 : day;
    const std::int64_t end = first + (of_month <= kDaysInEveryMonth ? kDaysInEveryMonth : 1);
    solver_.add(z3::implies(
        seconds >= context.real_val(first * kDay) && seconds < context.real_val(end * kDay), days == exact));
    corrected = true;
  }
  return corrected;
}

}  // namespace satbo::logic
