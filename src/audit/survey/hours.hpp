#pragma once

#include <vector>

#include "audit/survey/axis.hpp"

namespace satbo::audit {

/// Hours of the day and days of the week, as conditions on the time field, in which some value or some range
/// of another field is strikingly absent. A log without such a pattern gets none, and pays nothing for them.
std::vector<rules::Expr> telling_times(const std::vector<Axis>& axes, const Axis& time);

}  // namespace satbo::audit
