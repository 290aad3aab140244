#pragma once

#include "rules/number.hpp"

// A run has one time, so that every rule, query and replay in it agrees on NOW() and CURRENT_DATE.
namespace satbo::rules {

/// That of the library's call, or else the whole second at which it was first asked for, unless it was
/// pinned.
Number current_time();
/// The midnight before that, in UTC.
Number current_date();

/// Call it before any rule is evaluated. Fractions of a second are dropped.
void pin_time(const Number& seconds);

}  // namespace satbo::rules
