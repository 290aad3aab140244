#pragma once

#include <optional>
#include <string_view>

#include "log/file_log.hpp"
#include "rules/number.hpp"

// Numbers, dates and truth values as people write them. plain_cells.hpp reads the usual forms faster.
namespace satbo::log {

/// What a cell's spelling had that is worth telling its owner, a bit for each.
enum Feature : unsigned {
  kDecimalComma = 1U << 0,
  kThousands = 1U << 1,
  kCurrency = 1U << 2,
  kAccountingSign = 1U << 3,
  kDayFirst = 1U << 4,
  kMonthFirst = 1U << 5,
  kShortYear = 1U << 6,
  kUnixTime = 1U << 7,
  kZone = 1U << 8,
  // These two only help to tell a column's type.
  /// Leading zeros, a plus sign or over 18 digits on a whole number: more likely a code than a quantity.
  kCodeLike = 1U << 9,
  kTimeOfDay = 1U << 10,
};

/// units / 10^scale; seconds, for a date.
struct Spelt {
  rules::Int128 units = 0;
  int scale = 0;
  unsigned features = 0;

  bool same_value(const Spelt& other) const { return units == other.units && scale == other.scale; }
  /// Drops zeros at the end of the fraction, down to `least` digits.
  void shorten(int least) {
    for (; scale > least && units % 10 == 0; --scale) units /= 10;
  }
};

/// `mark` is '.' or ','; the other of the two may then stand between thousands.
std::optional<Spelt> read_number(std::string_view cell, char mark);

/// Where the spelling leaves the order open, and `order` does too, day and month are read as `guess` says.
std::optional<Spelt> read_moment(std::string_view cell, DateOrder order, DateOrder guess);

/// Moments that would pass for numbers: 20240131, Unix time, and with YearFirst 240131.
std::optional<Spelt> read_digits_as_moment(std::string_view cell, DateOrder order);

/// true and false; and if `loosely`, yes and no, 1 and 0 and the like.
std::optional<bool> read_truth(std::string_view cell, bool loosely);

inline bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

inline bool take(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

}  // namespace satbo::log
