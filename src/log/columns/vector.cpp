#include "log/columns/vector.hpp"

#include <algorithm>
#include <chrono>
#include <numeric>

#include "rules/calendar.hpp"
#include "rules/date_parts.hpp"

namespace satbo::log {
namespace {

using rules::Int128;

std::int64_t as_unit(Int128 value) {
  if (value > kMaxUnit || value < -kMaxUnit) throw TooWide();
  return static_cast<std::int64_t>(value);
}

std::int64_t unit_product(std::int64_t left, std::int64_t right) {
  return as_unit(Int128{left} * right);
}

std::int64_t divisor_at(const Vector& numbers, std::size_t row) {
  return numbers.divisors.empty() ? numbers.denominator : numbers.divisors[row];
}

template <class Compute>
Units each_row(std::size_t size, Compute compute) {
  Units units(size);
  for (std::size_t row = 0; row < size; ++row) units[row] = compute(row);
  return units;
}

bool has_divisors(const Vector& left, const Vector& right) {
  return !left.divisors.empty() || !right.divisors.empty();
}

void multiply_divisors(const Vector& left, const Vector& right, Vector& result) {
  result.denominator = unit_product(left.denominator, right.denominator);
  if (!has_divisors(left, right)) return;
  result.divisors =
      each_row(left.size(), [&](std::size_t row) { return divisor_at(left, row) * divisor_at(right, row); });
}

std::int64_t common_denominator(const Vector& left, const Vector& right) {
  return unit_product(left.denominator / std::gcd(left.denominator, right.denominator), right.denominator);
}

}  // namespace

Vector vector_of(const Column& column) {
  if (column.is_wide()) throw TooWide();
  Vector result{column.unpack(), column.present(), std::max(-column.low(), column.high()),
                kPowersOfTen[column.scale()]};
  result.words.resize(column.words().size());
  for (std::size_t i = 0; i < result.words.size(); ++i) result.words[i] = column.words()[i];
  return result;
}

Vector vector_of(const Truths& truths) {
  return {each_row(truths.yes.size(), [&](std::size_t row) { return truths.yes.test(row); }),
          truths.yes | truths.no, 1};
}

Vector repeat(const rules::Value& constant, std::size_t size) {
  Vector result{.present = Bitmap(size, !rules::is_null(constant))};
  std::int64_t unit = constant == rules::Value(true) ? 1 : 0;
  if (const auto* text = std::get_if<std::string>(&constant)) result.words = {*text};
  if (const auto* number = std::get_if<rules::Number>(&constant)) {
    unit = as_unit(number->numerator());
    result.denominator = as_unit(number->denominator());
  }
  result.units.assign(size, unit);
  result.bound = std::abs(unit);
  return result;
}

Vector add(const Vector& left, const Vector& right) {
  Vector sum{.present = left.present & right.present};
  const bool by_row = has_divisors(left, right);
  if (by_row) {
    multiply_divisors(left, right, sum);
  } else {
    sum.denominator = common_denominator(left, right);
  }
  const std::int64_t left_factor = sum.denominator / left.denominator;
  const std::int64_t right_factor = sum.denominator / right.denominator;
  sum.bound = as_unit(unit_product(left.bound, left_factor) + unit_product(right.bound, right_factor));
  if (by_row) {
    sum.units = each_row(left.size(), [&](std::size_t row) {
      return left.units[row] * divisor_at(right, row) + right.units[row] * divisor_at(left, row);
    });
  } else {
    sum.units = each_row(left.size(), [&](std::size_t row) {
      return left.units[row] * left_factor + right.units[row] * right_factor;
    });
  }
  return sum;
}

Vector multiply(const Vector& left, const Vector& right) {
  Vector product{.present = left.present & right.present, .bound = unit_product(left.bound, right.bound)};
  multiply_divisors(left, right, product);
  product.units = each_row(left.size(), [&](std::size_t row) { return left.units[row] * right.units[row]; });
  return product;
}

Vector multiply(Vector numbers, const rules::Number& factor) {
  const std::int64_t above = as_unit(factor.numerator());
  const std::int64_t below = as_unit(factor.denominator());
  numbers.bound = unit_product(numbers.bound, std::abs(above));
  numbers.denominator = unit_product(numbers.denominator, below);
  for (std::int64_t& unit : numbers.units) unit *= above;
  for (std::int64_t& divisor : numbers.divisors) divisor *= below;
  return numbers;
}

Vector reciprocal(const Vector& numbers) {
  const Units& units = numbers.units;
  const std::size_t size = units.size();
  return {.units = each_row(
              size, [&](std::size_t row) { return divisor_at(numbers, row) * (units[row] < 0 ? -1 : 1); }),
          .present = numbers.present & Bitmap::where(size, [&](std::size_t row) { return units[row] != 0; }),
          .bound = numbers.denominator,
          .denominator = std::max<std::int64_t>(numbers.bound, 1),
          .divisors = each_row(
              size, [&](std::size_t row) { return std::max<std::int64_t>(std::abs(units[row]), 1); })};
}

Vector absolute(Vector numbers) {
  for (std::int64_t& unit : numbers.units) unit = std::abs(unit);
  return numbers;
}

Vector round(const Vector& numbers, int digits) {
  const std::int64_t finer = kPowersOfTen[std::max(digits, 0)];
  const std::int64_t coarser = kPowersOfTen[std::max(-digits, 0)];
  // The plain evaluator's steps are larger than those below. It must not overflow where these don't.
  const std::int64_t reach =
      unit_product(unit_product(std::max(numbers.bound, numbers.denominator), finer), coarser);
  unit_product(reach, 20);
  Units units = each_row(numbers.size(), [&](std::size_t row) {
    const std::int64_t step = divisor_at(numbers, row) * coarser;
    const std::int64_t size = (2 * std::abs(numbers.units[row]) * finer + step) / (2 * step) * coarser;
    return numbers.units[row] < 0 ? -size : size;
  });
  const std::int64_t least_divisor = numbers.divisors.empty() ? numbers.denominator : 1;
  return {std::move(units), numbers.present, numbers.bound * finer / least_divisor + coarser, finer};
}

Vector floor(const Vector& numbers) {
  Units units = each_row(numbers.size(), [&](std::size_t row) {
    const std::int64_t divisor = divisor_at(numbers, row);
    return numbers.units[row] / divisor - (numbers.units[row] % divisor < 0 ? 1 : 0);
  });
  return {std::move(units), numbers.present,
          numbers.divisors.empty() ? std::min(numbers.bound, numbers.bound / numbers.denominator + 1)
                                   : numbers.bound};
}

Vector remainder(const Vector& dividends, const Vector& divisors) {
  if (has_divisors(dividends, divisors)) throw TooWide();
  Vector rest{
      .present = dividends.present & divisors.present &
                 Bitmap::where(divisors.size(), [&](std::size_t row) { return divisors.units[row] != 0; }),
      .denominator = common_denominator(dividends, divisors)};
  const std::int64_t dividend_factor = rest.denominator / dividends.denominator;
  const std::int64_t divisor_factor = rest.denominator / divisors.denominator;
  rest.bound =
      std::min(unit_product(dividends.bound, dividend_factor), unit_product(divisors.bound, divisor_factor));
  rest.units = each_row(dividends.size(), [&](std::size_t row) {
    return divisors.units[row] == 0
               ? 0
               : dividends.units[row] * dividend_factor % (divisors.units[row] * divisor_factor);
  });
  return rest;
}

Vector map_seconds(const Vector& moments, const std::function<std::int64_t(std::int64_t)>& function) {
  Vector result = floor(moments);
  rules::whole_seconds(
      result.bound);  // Throws where the calendar could end; the plain evaluator then decides.
  result.bound = 0;
  for (std::int64_t& unit : result.units) {
    unit = function(unit);
    result.bound = std::max(result.bound, std::abs(unit));
  }
  return result;
}

Vector add_months(Vector moments, std::int64_t months) {
  namespace chrono = std::chrono;
  constexpr std::int64_t kFarthestDay = 3'000'000;
  const std::int64_t day = unit_product(moments.denominator, rules::kSecondsPerDay);
  if (!moments.divisors.empty() || moments.bound / day > kFarthestDay) throw TooWide();
  moments.bound = as_unit(moments.bound + unit_product(day, 31 * (std::abs(months) + 1)));
  for (std::int64_t& unit : moments.units) {
    const chrono::sys_days before(chrono::days(unit / day - (unit % day < 0 ? 1 : 0)));
    chrono::year_month_day after = chrono::year_month_day(before) + chrono::months(months);
    if (!after.ok()) after = after.year() / after.month() / chrono::last;
    unit += (chrono::sys_days(after) - before).count() * day;
  }
  return moments;
}

Vector blend(const Bitmap& rows, const Vector& chosen, const Vector& other) {
  Vector result{.present = (chosen.present & rows) | (other.present - rows), .words = chosen.words};
  result.words.insert(result.words.end(), other.words.begin(), other.words.end());
  std::int64_t chosen_factor = 1;
  std::int64_t other_factor = 1;
  if (has_divisors(chosen, other)) {
    result.denominator = std::max(chosen.denominator, other.denominator);
    result.divisors = each_row(
        rows.size(), [&](std::size_t row) { return divisor_at(rows.test(row) ? chosen : other, row); });
  } else {
    result.denominator = common_denominator(chosen, other);
    chosen_factor = result.denominator / chosen.denominator;
    other_factor = result.denominator / other.denominator;
  }
  const auto shift = static_cast<std::int64_t>(other.words.empty() ? 0 : chosen.words.size());
  result.bound =
      std::max(unit_product(chosen.bound, chosen_factor), unit_product(other.bound, other_factor) + shift);
  result.units =
      each_row(rows.size(), [&](std::size_t row) { return other.units[row] * other_factor + shift; });
  rows.for_each([&](std::size_t row) { result.units[row] = chosen.units[row] * chosen_factor; });
  return result;
}

Place place_of(const rules::Number& number, std::int64_t denominator) {
  Int128 scaled = 0;
  if (__builtin_mul_overflow(number.numerator(), denominator, &scaled)) throw TooWide();
  const Int128 rest = number.is_whole() ? 0 : scaled % number.denominator();
  const Int128 floor = number.is_whole() ? scaled : scaled / number.denominator() - (rest < 0 ? 1 : 0);
  return {static_cast<std::int64_t>(std::clamp<Int128>(floor, -kMaxUnit - 2, kMaxUnit + 2)), rest == 0};
}

}  // namespace satbo::log
