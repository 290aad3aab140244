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
  kNoCents = 1U << 9,
  kDebit = 1U << 10,
  kCredit = 1U << 11,
  kDayNumber = 1U << 12,
  // These two only help to tell a column's type.
  /// Leading zeros, a plus sign, letters or over 18 digits on a whole number: more likely a code than a
  /// quantity.
  kCodeLike = 1U << 13,
  kTimeOfDay = 1U << 14,
};

/// A spreadsheet's number for 1 January 1904, which is 0 in the workbooks that count from there.
constexpr std::int64_t kDaysTo1904 = 1462;

/// units / 10^scale; seconds, for a date.
struct Spelt {
  rules::Int128 units = 0;
  int scale = 0;
  unsigned features = 0;
  /// The name of the zone that a moment is still in (zones.hpp).
  std::string_view zone;

  rules::Number number() const { return rules::Number::decimal(units, scale); }
  bool same_value(const Spelt& other) const { return units == other.units && scale == other.scale; }
  /// Drops zeros at the end of the fraction, down to `least` digits.
  void shorten(int least) {
    for (; scale > least && units % 10 == 0; --scale) units /= 10;
  }
};

/// `mark` is '.' or ','; the other of the two may then stand between thousands. DR makes it negative.
std::optional<Spelt> read_number(std::string_view cell, char mark);

/// Whether it would be a number but for its length.
bool has_too_many_digits(std::string_view cell);

/// Where the spelling leaves the order open, and `order` does too, day and month are read as `guess` says.
std::optional<Spelt> read_moment(std::string_view cell, DateOrder order, DateOrder guess);

/// Moments that would pass for numbers: 20240131, Unix time, a spreadsheet's day number, and with YearFirst
/// 240131.
std::optional<Spelt> read_digits_as_moment(std::string_view cell, DateOrder order);

/// true and false; and if `loosely`, yes and no, 1 and 0 and the like.
std::optional<bool> read_truth(std::string_view cell, bool loosely);

inline bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

/// These two look at one byte first, which settles most cases without a call.
inline bool take(std::string_view& text, std::string_view start) {
  if (text.size() < start.size() || (!start.empty() && text[0] != start[0]) || !text.starts_with(start))
    return false;
  text.remove_prefix(start.size());
  return true;
}

inline bool take_end(std::string_view& text, std::string_view end) {
  if (text.empty() || text.back() != end.back() || !text.ends_with(end)) return false;
  text.remove_suffix(end.size());
  return true;
}

/// A run of digits, or a month's name, which has no digits.
struct DatePart {
  int value = 0;
  std::size_t digits = 0;
};

inline DatePart take_part(std::string_view& text, std::size_t most_digits) {
  DatePart part;
  for (; part.digits < most_digits && part.digits < text.size() && is_digit(text[part.digits]); ++part.digits)
    part.value = part.value * 10 + (text[part.digits] - '0');
  text.remove_prefix(part.digits);
  return part;
}

}  // namespace satbo::log
