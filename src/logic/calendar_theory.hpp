#pragma once

#include <z3++.h>

#include <map>
#include <string>
#include <vector>

#include "rules/date_parts.hpp"

namespace satbo::logic {

/// The calendar and time zones, learnt as needed. The solver first knows only roughly how long months are and
/// where years start, and is told the exact figure for each month, year or season that a model visits. A
/// whole calendar in integer arithmetic is far slower.
class CalendarTheory {
 public:
  explicit CalendarTheory(z3::solver& solver) : solver_(solver) {}

  z3::expr add_months(const z3::expr& seconds, int months);
  z3::expr extract(rules::DatePart part, const z3::expr& seconds);
  z3::expr start_of(rules::DatePart part, const z3::expr& seconds);
  z3::expr in_zone(const z3::expr& seconds, const std::string& zone);

  bool in_use() const { return !moves_.empty() || !years_.empty() || !shifts_.empty(); }

  /// Rules out a model that has the calendar wrong. False if it has it right.
  bool correct(const z3::model& model);
  /// That every time stays close to the model's. Left free, the solver flees each correction into another
  /// year.
  z3::expr near(const z3::model& model) const;

 private:
  struct Move {
    z3::expr seconds;
    int months;
    z3::expr days;
  };
  /// Integers: its number, the day on which it starts, and 1 in a leap year or else 0.
  struct Year {
    z3::expr number;
    z3::expr first_day;
    z3::expr leap;
  };
  /// Integers with bounds of their own, which Z3 settles at once where it can search for ever among
  /// quotients.
  struct Clock {
    z3::expr seconds;
    z3::expr day;
    z3::expr hour;
    z3::expr minute;
  };
  struct Shift {
    z3::expr seconds;
    const rules::TimeZone* zone;
    z3::expr offset;
  };

  Clock clock_of(const z3::expr& seconds);
  Year year_of(const z3::expr& day);
  /// The first month of the day's span of that many months, and the day on which it starts.
  std::pair<z3::expr, z3::expr> month_of(const z3::expr& day, int span);
  bool correct_moves(const z3::model& model);
  bool correct_years(const z3::model& model);
  bool correct_shifts(const z3::model& model);

  z3::solver& solver_;
  std::vector<Move> moves_;
  std::map<unsigned, Clock> clocks_;
  std::vector<Year> years_;
  std::vector<Shift> shifts_;
};

/// Rounded down, as an integer.
inline z3::expr integer_part(const z3::expr& value) {
  return {value.ctx(), Z3_mk_real2int(value.ctx(), value)};
}

}  // namespace satbo::logic
