#pragma once

#include <optional>
#include <vector>

#include "rules/expression.hpp"
#include "sql/dialect.hpp"
#include "sql/fragment.hpp"

// No engine divides exactly, and SQLite has no decimals. So a number is written as a fraction of whole
// numbers times a constant that stays on this side, and comparisons multiply out.
namespace satbo::sql {

constexpr double kInt64Bound = 0x1p63;

/// SQL for a whole number: a count of cents, say. In PostgreSQL, whose numeric is exact, for any decimal.
struct Units {
  Fragment sql;
  /// No value is larger in size.
  double bound = kInt64Bound;
  /// ClickHouse: a Decimal and not an Int64. SQLite: may have overflowed into floating point.
  bool wide = false;
};

/// factor * top / bottom. NULL where the top is; elsewhere the bottom is positive. No top: a constant.
struct Quantity {
  rules::Number factor = 1;
  std::optional<Units> top;
  std::optional<Units> bottom;
};

/// Raises an error in SQLite, which has no function for that outside triggers.
constexpr std::string_view kSqliteOverflow = "abs(-9223372036854775807 - 1)";

/// The largest number of which both are whole multiples.
rules::Number common_measure(const rules::Number& left, const rules::Number& right);

class Arithmetic {
 public:
  explicit Arithmetic(Dialect dialect, bool has_decimal256 = false)
      : dialect_(dialect), has_decimal256_(has_decimal256) {}

  Quantity null() const;
  Quantity add(const Quantity& left, const Quantity& right) const;
  Quantity multiply(const Quantity& left, const Quantity& right) const;
  Quantity divide(const Quantity& left, const Quantity& right) const;
  Quantity absolute(Quantity value) const;
  Quantity round(const Quantity& value, int digits) const;
  /// Towards zero.
  Quantity cut(const Quantity& value) const;
  Quantity floor(const Quantity& value) const;
  Quantity remainder(const Quantity& dividend, const Quantity& divisor) const;
  /// As choice() does for fragments.
  Quantity choose(const std::vector<Fragment>& conditions, const std::vector<Quantity>& results) const;
  Quantity coalesce(const std::vector<Quantity>& values) const;

  Fragment compare(const Quantity& left, rules::Op op, const Quantity& right) const;

  /// The value as a count of `unit`; nothing unless that is sure to be exact.
  std::optional<Units> count_in(const Quantity& value, const rules::Number& unit) const;
  /// Fit to be compared or fetched: an overflow is an error, not a rounded result.
  Fragment checked(const Units& units) const;
  Units constant(const rules::Number& value) const;

 private:
  bool is_exact(const rules::Number& value) const;
  rules::Number common_unit(const std::vector<Quantity>& values) const;
  Units scaled(const std::optional<Units>& units, const rules::Number& multiplier) const;
  std::optional<Units> product(const std::optional<Units>& left, const std::optional<Units>& right) const;
  Units combine(Units left, char sign, Units right) const;
  Units widened(Units units) const;
  /// Brings the operands of a comparison, or the branches of a choice, to one type.
  std::vector<Fragment> aligned(const std::vector<Units>& operands) const;
  Units either(const Fragment& sql, const std::vector<Units>& branches) const;
  Units quotient(const Units& dividend, const Units& divisor) const;

  Dialect dialect_;
  bool has_decimal256_;
};

}  // namespace satbo::sql
