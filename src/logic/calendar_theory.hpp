#pragma once

#include <z3++.h>

#include <vector>

namespace satbo::logic {

/// Adding months, learnt as needed. The solver first knows only roughly how long months are, and is told
/// the exact figure for each month that a model visits. A whole calendar in integer arithmetic is far slower.
class CalendarTheory {
 public:
  explicit CalendarTheory(z3::solver& solver) : solver_(solver) {}

  z3::expr add_months(const z3::expr& seconds, int months);

  bool in_use() const { return !moves_.empty(); }

  /// Rules out a model that has the calendar wrong. False if it has it right.
  bool correct(const z3::model& model);

 private:
  struct Move {
    z3::expr seconds;
    int months;
    z3::expr days;
  };

  z3::solver& solver_;
  std::vector<Move> moves_;
};

}  // namespace satbo::logic
