#include "rules/number.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "satbo/error.hpp"

namespace satbo::rules {
namespace {

[[noreturn]] void overflow() {
  throw InputError("arithmetic overflow: a result needs more than 38 digits");
}

Int128 checked_product(Int128 left, Int128 right) {
  Int128 result = 0;
  if (__builtin_mul_overflow(left, right, &result)) overflow();
  return result;
}

Int128 checked_sum(Int128 left, Int128 right) {
  Int128 result = 0;
  if (__builtin_add_overflow(left, right, &result)) overflow();
  return result;
}

Int128 magnitude(Int128 value) {
  return value < 0 ? checked_product(value, -1) : value;
}

Int128 common_divisor(Int128 left, Int128 right) {
  left = magnitude(left);
  right = magnitude(right);
  while (right != 0) {
    if ((left | right) >> 64 == 0) {
      return std::gcd(static_cast<std::uint64_t>(left), static_cast<std::uint64_t>(right));
    }
    left = std::exchange(right, left % right);
  }
  return left;
}

Int128 power_of_ten(int exponent) {
  Int128 result = 1;
  while (exponent-- > 0) result = checked_product(result, 10);
  return result;
}

/// Rounds down, and leaves a remainder in [0, divisor).
std::pair<Int128, Int128> divide_down(Int128 dividend, Int128 divisor) {
  const Int128 rest = dividend % divisor;
  return {dividend / divisor - (rest < 0 ? 1 : 0), rest < 0 ? rest + divisor : rest};
}

std::optional<int> read_exponent(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  int exponent = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), exponent);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return exponent < -1000 || exponent > 1000 ? std::nullopt : std::optional(exponent);
}

}  // namespace

Number Number::fraction(Int128 numerator, Int128 denominator) {
  if (denominator == 0) throw std::logic_error("a fraction over zero");
  const Int128 divisor = common_divisor(numerator, denominator) * (denominator < 0 ? -1 : 1);
  Number result(numerator / divisor);
  result.denominator_ = denominator / divisor;
  return result;
}

Number Number::decimal(Int128 units, int scale) {
  if (scale <= 0) return {checked_product(units, power_of_ten(-scale))};
  return fraction(units, power_of_ten(scale));
}

std::optional<Number> Number::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t mark = text.find_first_of("eE");
  const std::optional<int> exponent = mark == text.npos ? 0 : read_exponent(text.substr(mark + 1));
  text = text.substr(0, mark);
  const std::size_t point = text.find('.');
  if (!exponent || text.empty() || text == "." || text.size() > 1000) return std::nullopt;
  while (point != text.npos && text.ends_with('0')) text.remove_suffix(1);
  Int128 units = 0;
  int digits = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i == point) continue;
    if (text[i] < '0' || text[i] > '9' || digits == kMaxDigits) return std::nullopt;
    units = units * 10 + (text[i] - '0');
    digits += units != 0 ? 1 : 0;
  }
  const int scale = (point == text.npos ? 0 : static_cast<int>(text.size() - point - 1)) - *exponent;
  if (scale > kMaxDigits || digits - scale > kMaxDigits) return std::nullopt;
  return decimal(negative ? -units : units, scale);
}

std::optional<int> Number::scale() const {
  int twos = 0;
  int fives = 0;
  Int128 rest = denominator_;
  for (; rest % 2 == 0; rest /= 2) ++twos;
  for (; rest % 5 == 0; rest /= 5) ++fives;
  return rest == 1 ? std::optional(std::max(twos, fives)) : std::nullopt;
}

Number Number::floor(int scale) const {
  if (scale >= 0 && this->scale().value_or(scale + 1) <= scale) return *this;
  const Number units = *this * decimal(1, -scale);
  return decimal(divide_down(units.numerator_, units.denominator_).first, scale);
}

Number Number::round(int scale) const {
  if (scale >= 0 && this->scale().value_or(scale + 1) <= scale) return *this;
  const Number size = (abs() + decimal(5, scale + 1)).floor(scale);
  return numerator_ < 0 ? -size : size;
}

std::string Number::to_string(int min_scale) const {
  const std::optional<int> needed = scale();
  if (!needed) return fmt::format("{}/{}", numerator_, denominator_);
  const Int128 size = magnitude(numerator_);
  std::string text = fmt::format("{}{}", numerator_ < 0 ? "-" : "", size / denominator_);
  if (std::max(*needed, min_scale) > 0) text += '.';
  if (*needed > 0) {
    const Number units = fraction(size % denominator_, denominator_) * power_of_ten(*needed);
    text += fmt::format("{:0{}}", units.numerator_, *needed);
  }
  return text.append(static_cast<std::size_t>(std::max(0, min_scale - *needed)), '0');
}

Number Number::operator-() const {
  Number result = *this;
  result.numerator_ = checked_product(numerator_, -1);
  return result;
}

Number operator+(const Number& left, const Number& right) {
  const Int128 shared = common_divisor(left.denominator_, right.denominator_);
  return Number::fraction(checked_sum(checked_product(left.numerator_, right.denominator_ / shared),
                                      checked_product(right.numerator_, left.denominator_ / shared)),
                          checked_product(left.denominator_, right.denominator_ / shared));
}

Number operator*(const Number& left, const Number& right) {
  const Int128 first = common_divisor(left.numerator_, right.denominator_);
  const Int128 second = common_divisor(right.numerator_, left.denominator_);
  return Number::fraction(checked_product(left.numerator_ / first, right.numerator_ / second),
                          checked_product(left.denominator_ / second, right.denominator_ / first));
}

Number operator/(const Number& left, const Number& right) {
  return left * Number::fraction(right.denominator_, right.numerator_);
}

std::strong_ordering operator<=>(const Number& left, const Number& right) {
  if (left.denominator_ == right.denominator_) return left.numerator_ <=> right.numerator_;
  Int128 left_cross = 0;
  Int128 right_cross = 0;
  if (!__builtin_mul_overflow(left.numerator_, right.denominator_, &left_cross) &&
      !__builtin_mul_overflow(right.numerator_, left.denominator_, &right_cross)) {
    return left_cross <=> right_cross;
  }
  // Continued fractions compare without multiplying, so a comparison never overflows.
  const auto [left_whole, left_rest] = divide_down(left.numerator_, left.denominator_);
  const auto [right_whole, right_rest] = divide_down(right.numerator_, right.denominator_);
  if (left_whole != right_whole) return left_whole <=> right_whole;
  if (left_rest == 0 || right_rest == 0) return left_rest <=> right_rest;
  return Number::fraction(right.denominator_, right_rest) <=> Number::fraction(left.denominator_, left_rest);
}

}  // namespace satbo::rules
