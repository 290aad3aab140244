#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

bool take_end(std::string_view& text, std::string_view end) {
  if (!text.ends_with(end)) return false;
  text.remove_suffix(end.size());
  return true;
}

bool take_currency(std::string_view& text) {
  static constexpr std::array<std::string_view, 52> kCurrencies{
      "US$", "HK$", "NZ$", "R$",  "A$",  "C$",  "S$",  "$",   "€",   "£",   "¥",   "￥",  "₹",
      "₽", "₩",   "₺",   "₪",   "₦",   "₱",   "฿",   "₫",   "₴",   "元",  "円",  "zł",  "Kč",
      "kr",  "USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD", "NZD", "HKD", "SGD", "INR",
      "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "BRL", "MXN", "ZAR", "KRW", "TRY", "AED", "RUB"};
  if (text.empty() || (is_digit(text.front()) && is_digit(text.back()))) return false;
  return std::ranges::any_of(kCurrencies,
                             [&](std::string_view sign) { return take(text, sign) || take_end(text, sign); });
}

/// Takes one sign and one currency from around the digits, in any order. Returns whether it is negative.
bool take_surroundings(std::string_view& text, unsigned& features) {
  int sign = 0;
  while (true) {
    text = unpadded(text);
    if (sign == 0 && (take(text, "-") || take(text, "−"))) {
      sign = -1;
    } else if (sign == 0 && take(text, "+")) {
      sign = 1;
      features |= kCodeLike;
    } else if (sign == 0 &&
               (take_end(text, "-") || (text.ends_with(')') && take(text, "(") && take_end(text, ")")))) {
      sign = -1;
      features |= kAccountingSign;
    } else if ((features & kCurrency) == 0 && take_currency(text)) {
      features |= kCurrency;
    } else {
      return sign < 0;
    }
  }
}

class DigitReader {
 public:
  explicit DigitReader(Spelt& number) : number_(number) {}

  /// Returns how many it took.
  std::size_t take_digits(std::string_view& text) {
    std::size_t count = 0;
    for (; count < text.size() && is_digit(text[count]); ++count) {
      significant_ += significant_ > 0 || text[count] != '0' ? 1 : 0;
      if (fits()) number_.units = number_.units * 10 + (text[count] - '0');
    }
    text.remove_prefix(count);
    return count;
  }

  /// Groups of three; or of two before the last, as in India.
  bool take_groups(std::string_view& text, std::size_t first_group, char mark) {
    for (const std::string_view separator :
         {mark == '.' ? "," : ".", " ", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "'", "’"}) {
      if (!text.starts_with(separator)) continue;
      number_.features |= kThousands;
      std::size_t inner = 0;
      std::size_t last = 0;
      while (take(text, separator)) {
        if (inner != 0 && inner != last) return false;
        inner = last;
        last = take_digits(text);
        if (last != 2 && last != 3) return false;
      }
      return last == 3 && first_group >= 1 && first_group <= (inner == 2 ? 2 : 3);
    }
    return true;
  }

  bool take_exponent(std::string_view text) {
    int exponent = 0;
    if (!take(text, "e") && !take(text, "E")) return false;
    if (!text.starts_with("+-")) take(text, "+");
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), exponent);
    if (error != std::errc() || end != text.data() + text.size() || exponent < -99 || exponent > 99)
      return false;
    for (number_.scale -= exponent; number_.scale < 0; ++number_.scale) {
      ++significant_;
      if (fits()) number_.units *= 10;
    }
    number_.shorten(0);
    return true;
  }

  bool fits() const { return significant_ <= rules::Number::kMaxDigits; }

 private:
  Spelt& number_;
  int significant_ = 0;
};

}  // namespace

std::optional<Spelt> read_number(std::string_view cell, char mark) {
  constexpr std::size_t kLongestNumber = 100;
  constexpr std::size_t kLongestQuantity = 18;
  if (cell.size() > kLongestNumber || std::ranges::none_of(cell, is_digit)) return std::nullopt;
  Spelt number;
  const bool negative = take_surroundings(cell, number.features);
  const bool starts_with_zero = cell.starts_with('0');
  DigitReader digits(number);
  const std::size_t whole = digits.take_digits(cell);
  if (!cell.empty() && !starts_with_zero && !digits.take_groups(cell, whole, mark)) return std::nullopt;
  if (take(cell, {&mark, 1})) {
    number.scale = static_cast<int>(digits.take_digits(cell));
    number.features = (number.features & ~kCodeLike) | (mark == ',' ? kDecimalComma : 0U);
  } else if ((starts_with_zero && whole > 1) || whole > kLongestQuantity) {
    number.features |= kCodeLike;
  }
  if (whole + number.scale == 0 || (!cell.empty() && !digits.take_exponent(cell))) return std::nullopt;
  if (!digits.fits() || number.scale > rules::Number::kMaxDigits) return std::nullopt;
  if (negative) number.units = -number.units;
  return number;
}

std::optional<bool> read_truth(std::string_view cell, bool loosely) {
  static constexpr std::array<std::string_view, 14> kWords{
      "true", "false", "t", "f", "1", "0", "yes", "no", "y", "n", "wahr", "falsch", "ja", "nein"};
  const auto end = loosely ? kWords.end() : kWords.begin() + 2;
  const auto found = std::find_if(kWords.begin(), end,
                                  [&](std::string_view word) { return equal_ignoring_case(word, cell); });
  if (found == end) return std::nullopt;
  return (found - kWords.begin()) % 2 == 0;
}

}  // namespace satbo::log
