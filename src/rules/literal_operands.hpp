#pragma once

#include "rules/expression.hpp"

namespace satbo::rules {

/// Fails at an operand that must be a constant, such as a pattern, a position or a time zone, and is none or
/// is out of range. Every engine agrees on the rest. The operands' types are right already.
void check_literal_operands(const Node& node, const Source& source);

}  // namespace satbo::rules
