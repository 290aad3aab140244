#pragma once

#include "rules/number.hpp"

// Round numbers, ten to a decade and about evenly spaced in ratio: 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10.
// Amounts are counted between these rungs, so that no method needs more of a log than grouped counts.
namespace satbo::audit {

constexpr int kRungsPerDecade = 10;

/// Rung 0 is 1.
rules::Number rung_value(int rung);

/// `size` is positive in all of these.
int rung_at_or_above(const rules::Number& size);
int rung_at_or_above(double size);
int rung_at_or_below(const rules::Number& size);

/// The nearest number of two significant digits that is not below `value`, which may have either sign.
rules::Number round_up(const rules::Number& value);

}  // namespace satbo::audit
