#include "logic/calendar_theory.hpp"

#include <chrono>
#include <cmath>

#include "rules/calendar.hpp"

namespace satbo::logic {

constexpr int kDay = rules::kSecondsPerDay;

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

bool CalendarTheory::correct(const z3::model& model) {
  constexpr std::int64_t kFarthestDay = 4'000'000;
  constexpr int kDaysInEveryMonth = 28;
  z3::context& context = solver_.ctx();
  bool corrected = false;
  for (const auto& [seconds, months, days] : moves_) {
    std::int64_t day = 0;
    const z3::expr whole_days(context, Z3_mk_real2int(context, seconds / kDay));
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
