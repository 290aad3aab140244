#pragma once

#include <string_view>
#include <vector>

#include "log/columns/column.hpp"

// Exact arithmetic on a block of rows at once, in 64-bit integers. Each result carries a bound on its size,
// so an operation that could overflow is refused before it starts, and no row needs a check.
namespace satbo::log {

/// Thrown where 64 bits may not do. The plain evaluator takes over.
struct TooWide {};

/// An expression's values over a block.
struct Vector {
  /// As in a Column. Missing rows hold any unit within the bound.
  Units units;
  Bitmap present;
  /// No unit is larger in magnitude.
  std::int64_t bound = 0;
  /// A row's number is its unit over this, or where there are `divisors` over its own. All are positive, and
  /// none is above `denominator`.
  std::int64_t denominator = 1;
  Units divisors;
  /// Of text, for the units to index.
  std::vector<std::string_view> words;

  std::size_t size() const { return units.size(); }
};

/// A condition's values over a block. It is NULL in the rows that neither has.
struct Truths {
  Bitmap yes;
  Bitmap no;
};

Vector vector_of(const Column& column);
Vector vector_of(const Truths& truths);
/// Text stays in `constant`.
Vector repeat(const rules::Value& constant, std::size_t size);

Vector add(const Vector& left, const Vector& right);
Vector multiply(const Vector& left, const Vector& right);
Vector multiply(Vector numbers, const rules::Number& factor);
Vector reciprocal(const Vector& numbers);
Vector absolute(Vector numbers);
Vector round(const Vector& numbers, int digits);
Vector floor(const Vector& numbers);
/// With the sign of the dividend; missing where the divisor is zero.
Vector remainder(const Vector& dividends, const Vector& divisors);
/// Applies the function to the whole seconds of each time.
Vector map_seconds(const Vector& moments, const std::function<std::int64_t(std::int64_t)>& function);
Vector add_months(Vector moments, std::int64_t months);
/// `chosen` in those rows, `other` in the rest.
Vector blend(const Bitmap& rows, const Vector& chosen, const Vector& other);

/// Where a number falls among the units of a denominator.
struct Place {
  /// The greatest unit that is not above it; just outside the units' range if the number is.
  std::int64_t floor;
  bool exact;
};
Place place_of(const rules::Number& number, std::int64_t denominator);

}  // namespace satbo::log
