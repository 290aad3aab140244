#pragma once

#include <optional>
#include <vector>

#include "rules/build.hpp"
#include "sql/import/types.hpp"

// Translated expressions, with what is known about them, and the arithmetic that SQL has and rules lack.
namespace satbo::sql {

struct Operand {
  rules::Expr expr;
  /// The condition under which the engine holds it as an integer.
  rules::Expr is_integer = rules::truth(false);
  /// Every value is a whole multiple of this, so a rounding may be needless.
  std::optional<rules::Number> grain;
  Collation collation = Collation::Language;

  /// The number that it is the whole part of, if it was made so.
  rules::Expr cut_from;

  rules::Type type() const { return expr->type; }
};

Operand constant_operand(const rules::Value& value, rules::Type type, bool is_integer = false);

/// Exact, and typed by the rule language's signatures; InputError where none fits.
Operand calculated(rules::Op op, const Operand& left, const Operand& right);
Operand signed_operand(rules::Op negate_or_abs, const Operand& value);
Operand rounded(const Operand& value, int digits);
Operand floored(const Operand& value);
Operand truncated(const Operand& value);

/// CASE, with its ELSE last. Branches that can't be reached are left out.
Operand chosen(const std::vector<rules::Expr>& conditions, const std::vector<Operand>& results);
Operand coalesced(const std::vector<Operand>& values);

/// Of a date or a timestamp, since 1970; or of an interval.
Operand in_units_of(const Operand& time, const rules::Number& seconds);
Operand time_after_epoch(const Operand& count, const rules::Number& seconds_each);

}  // namespace satbo::sql
