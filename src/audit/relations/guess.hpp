#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "audit/holes/relation.hpp"
#include "audit/survey/survey.hpp"
#include "base/random.hpp"

// Relations are guessed from a few rows in floating point, and then tried exactly on the whole sample.
namespace satbo::audit {

using Columns = std::vector<const Axis*>;
using Rows = std::vector<std::size_t>;

/// Where to guess: the whole sample, or the rows under one condition.
struct Ground {
  const Survey& survey;
  /// The numbers that aren't always zero.
  const Columns& columns;
  Rows rows;
  bool is_whole;
  double tolerance;
  /// Whether the relations that are known already imply this one on these rows.
  std::function<bool(const Relation&)> is_echo;
  /// Not the user's seed: what is found should not depend on it.
  Random random{1};
  std::vector<Relation> guesses;

  Rows draw(std::size_t count);
  /// All the columns if there are no more than `size`, else overlapping runs of that many neighbours.
  std::vector<Columns> neighbourhoods(std::size_t size) const;
  void add(Relation guess);
};

/// Signed sums, exact or within a margin, and totals that are their parts and a small fee.
void guess_sums(Ground& ground);
/// Rates, conversions, products and quotients.
void guess_formulas(Ground& ground);
/// One amount at most, or at least, a constant times another.
void guess_rate_limits(Ground& ground);

/// The most rows that may break a relation which bears on so many, and still be its exceptions.
double exceptions_allowed(double rows);

/// The value of the field's last digit. Digits past the sixth are taken for floating-point noise.
rules::Number unit_of(const Axis& axis);

/// The nearest decimal of so many significant digits.
rules::Number significant(double value, int digits);

/// Of sums and products of numbers, with `value(field)` for each field. NaN where a value is missing. It
/// doesn't round, so that it has a slope.
template <class ValueOf>
double approximate(const rules::Expr& expr, const ValueOf& value) {
  using rules::Op;
  if (expr->op == Op::Field) return value(expr->field);
  if (expr->op == Op::Literal) return std::get<rules::Number>(expr->value).to_double();
  const double first = approximate(expr->args[0], value);
  if (expr->op == Op::Negate) return -first;
  if (expr->op == Op::Abs) return std::abs(first);
  if (expr->op == Op::Round) return first;
  const double second = approximate(expr->args[1], value);
  if (expr->op == Op::Coalesce) return std::isnan(first) ? second : first;
  if (expr->op == Op::Divide) return second == 0 ? NAN : first / second;
  return expr->op == Op::Multiply ? first * second : expr->op == Op::Add ? first + second : first - second;
}

inline double approximate_at(const rules::Expr& expr, const std::vector<Axis>& axes, std::size_t row) {
  return approximate(expr, [&](std::size_t field) { return axes[field].sample[row]; });
}

/// How well `other` gives the subject on the ground's rows.
struct Fit {
  /// In units of the subject's last digit.
  double margin = 0;
  double hits = 0;
  double misses = 0;
};

Fit fit_of(const Ground& ground, const Axis& subject, const rules::Expr& other);

/// Adds `subject = other` in each form that the rows leave possible: exact, rounded, or within a margin.
void add_identity(Ground& ground, Relation::Form form, const Axis& subject, const rules::Expr& other);

/// Whether all but a few of the errors are within the margin. `error` is NaN for a row that says nothing.
template <class Error>
bool mostly_within(const Rows& rows, double margin, double tolerance, Error error) {
  double misses = 0;
  double hits = 0;
  for (const std::size_t row : rows) {
    const double size = std::abs(error(row));
    hits += size <= margin ? 1 : 0;
    misses += size > margin ? 1 : 0;
    if (misses > 2 + (0.03 + 2 * tolerance) * (hits + misses)) return false;
  }
  return hits >= 10;
}

}  // namespace satbo::audit
