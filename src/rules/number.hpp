#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

namespace satbo::rules {

using Int128 = __int128;

/// An exact fraction in lowest terms. A result that outgrows 128 bits throws InputError; it never wraps.
class Number {
 public:
  static constexpr int kMaxDigits = 38;

  Number() = default;
  Number(Int128 whole) : numerator_(whole) {}
  static Number fraction(Int128 numerator, Int128 denominator);
  /// `units` of 10^-scale: decimal(1050, 2) is 10.5. The scale may be negative.
  static Number decimal(Int128 units, int scale);
  /// Reads "-12.50", ".5" or "1e6". Nothing for other text, or for more digits than fit.
  static std::optional<Number> parse(std::string_view text);

  Int128 numerator() const { return numerator_; }
  Int128 denominator() const { return denominator_; }
  int sign() const { return (numerator_ > 0) - (numerator_ < 0); }
  bool is_whole() const { return denominator_ == 1; }
  /// The digits needed after the point; nothing for a third.
  std::optional<int> scale() const;

  Number abs() const { return numerator_ < 0 ? -*this : *this; }
  Number floor(int scale = 0) const;
  Number ceil(int scale = 0) const { return -(-*this).floor(scale); }
  /// Halves go away from zero.
  Number round(int scale = 0) const;

  /// At least `min_scale` digits after the point; "1/3" where no decimal is exact.
  std::string to_string(int min_scale = 0) const;
  /// For statistics and plots only.
  double to_double() const { return static_cast<double>(numerator_) / static_cast<double>(denominator_); }

  Number operator-() const;
  friend Number operator+(const Number& left, const Number& right);
  friend Number operator-(const Number& left, const Number& right) { return left + -right; }
  friend Number operator*(const Number& left, const Number& right);
  /// `right` must not be zero.
  friend Number operator/(const Number& left, const Number& right);
  friend bool operator==(const Number&, const Number&) = default;
  friend std::strong_ordering operator<=>(const Number& left, const Number& right);

 private:
  Int128 numerator_ = 0;
  Int128 denominator_ = 1;
};

}  // namespace satbo::rules
