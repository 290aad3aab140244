#pragma once

#include <optional>
#include <vector>

#include "importers/sql/types.hpp"
#include "rules/build.hpp"

// Translated expressions, with what is known about them, and the arithmetic that SQL has and rules lack.
namespace satbo::sql {

struct Operand {
  rules::Expr expr;
  /// The condition under which the engine holds it as an integer.
  rules::Expr is_integer = rules::truth(false);
  /// Every value is a whole multiple of this, so a rounding may be needless.
  std::optional<rules::Number> grain;
  Collation collation;

  /// The number that it is the whole part of, if it was made so.
  rules::Expr cut_from;
  /// Of an enum's value.
  const std::vector<std::string>* labels = nullptr;
  bool is_unsigned = false;
  bool is_money = false;
  /// Of a timestamp in PostgreSQL.
  bool has_zone = false;

  rules::Type type() const { return expr->type; }
};

Operand constant_operand(const rules::Value& value, rules::Type type, bool is_integer = false);
Operand whole(int value);
Operand stored_as(Operand value, bool is_integer);

/// False for a constant that no change of case touches.
bool can_hold_letters(const rules::Expr& text);
rules::Expr lowered(const rules::Expr& text);
/// Without trailing spaces.
rules::Expr unpadded(const rules::Expr& text);

/// Exact, and typed by the rule language's signatures; InputError where none fits.
Operand calculated(rules::Op op, const Operand& left, const Operand& right);
Operand signed_operand(rules::Op negate_or_abs, const Operand& value);
Operand rounded(const Operand& value, int digits);
Operand floored(const Operand& value);
Operand ceiled(const Operand& value);
Operand remainder_of(const Operand& dividend, const Operand& divisor);
/// LEAST or GREATEST, of numbers or times.
Operand extreme(rules::Op op, const std::vector<Operand>& values);
Operand truncated(const Operand& value);

/// CASE, with its ELSE last. Branches that can't be reached are left out.
Operand chosen(const std::vector<rules::Expr>& conditions, const std::vector<Operand>& results);
Operand coalesced(const std::vector<Operand>& values);

/// Of a date or a timestamp, since 1970; or of an interval.
Operand in_units_of(const Operand& time, const rules::Number& seconds);
Operand day_of(const Operand& time);
/// These throw Untranslatable for a part that rules lack. The start is a timestamp, even of a day.
Operand part_of_time(const std::string& part, const Operand& time, const Syntax& place);
Operand period_start(const std::string& part, const Operand& time, const Syntax& place);
/// So many of a unit such as "day". Throws Untranslatable for months that are no constant.
Operand span_of(const Operand& count, const std::string& unit, const Syntax& place);
Operand time_after_epoch(const Operand& count, const rules::Number& seconds_each);

}  // namespace satbo::sql
