#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.hpp"
#include "log/file/csv_grid.hpp"
#include "log/file/currencies.hpp"
#include "log/file/spelling.hpp"

namespace satbo::log {
namespace {

/// The dash that stands for no cents in 750,- and 750.–, with its decimal mark.
bool take_no_cents(std::string_view& text, std::string_view marks) {
  std::string_view rest = text;
  const bool has_dash =
      take_end(rest, "--") || take_end(rest, "-") || take_end(rest, "–") || take_end(rest, "—");
  if (!has_dash || rest.size() < 2 || marks.find(rest.back()) == marks.npos ||
      !is_digit(rest[rest.size() - 2]))
    return false;
  text = rest.substr(0, rest.size() - 1);
  return true;
}

/// kDebit, kCredit or 0. D, C, and the German S and H count only after cents, where they are no part of a
/// code.
unsigned take_ledger_side(std::string_view& text) {
  for (const auto& [word, side] :
       std::initializer_list<std::pair<std::string_view, Feature>>{{"Debit", kDebit},
                                                                   {"DEBIT", kDebit},
                                                                   {"Credit", kCredit},
                                                                   {"CREDIT", kCredit},
                                                                   {"DR", kDebit},
                                                                   {"DB", kDebit},
                                                                   {"Dr", kDebit},
                                                                   {"dr", kDebit},
                                                                   {"CR", kCredit},
                                                                   {"Cr", kCredit},
                                                                   {"cr", kCredit}}) {
    std::string_view rest = text;
    const bool leads = take(rest, word);
    if (leads) {
      take(rest, ".");
    } else {
      take_end(rest, ".");
    }
    // IDR is a currency.
    if (!leads && (!take_end(rest, word) || (!rest.empty() && rest.back() >= 'A' && rest.back() <= 'Z')))
      continue;
    if (leads && !rest.empty() && rest[0] >= 'A' && rest[0] <= 'Z') continue;
    text = rest;
    return side;
  }
  const std::string_view amount = unpadded(text.substr(0, text.size() - 1));
  const bool has_cents =
      amount.size() > 3 && is_digit(amount.back()) && amount.find_last_of(".,") == amount.size() - 3;
  if (!has_cents || std::string_view("DSCH").find(text.back()) == text.npos) return 0;
  const bool is_debit = text.back() == 'D' || text.back() == 'S';
  text = amount;
  return is_debit ? kDebit : kCredit;
}

/// -1, 1, or 0 if there is no sign.
int take_sign(std::string_view& text, unsigned& features) {
  if (take(text, "-") || take(text, "−") || take(text, "–") || take(text, "▲") || take(text, "△")) return -1;
  if (take(text, "+") ||
      (text.ends_with('+') && text.find_first_of(".,") != text.npos && take_end(text, "+"))) {
    features |= kCodeLike;
    return 1;
  }
  const bool follows_mark = text.ends_with(",-") || text.ends_with(".-");
  if ((!follows_mark && take_end(text, "-")) ||
      (text.ends_with(')') && take(text, "(") && take_end(text, ")"))) {
    features |= kAccountingSign;
    return -1;
  }
  return 0;
}

/// Takes a sign, a currency's sign and its name from around the digits, in any order. Returns whether it is
/// negative.
bool take_surroundings(std::string_view& text, char mark, unsigned& features) {
  int sign = 0;
  bool has_currency_sign = false;
  bool has_currency_name = false;
  for (std::size_t size = 0; size != text.size();) {
    text = unpadded(text);
    size = text.size();
    if (text.empty() || (is_digit(text.front()) && is_digit(text.back()))) break;
    if ((features & kNoCents) == 0 && take_no_cents(text, mark == '.' ? ".:" : ",:")) {
      features |= kNoCents;
    } else if (const int found = sign == 0 ? take_sign(text, features) : 0; found != 0) {
      sign = found;
    } else if (!has_currency_sign && take_currency_sign(text)) {
      has_currency_sign = true;
    } else if (!has_currency_name && take_currency_name(text)) {
      has_currency_name = true;
    } else if (const unsigned side = sign == 0 ? take_ledger_side(text) : 0; side != 0) {
      features |= side;
      sign = side == kDebit ? -1 : 1;
    }
  }
  if (has_currency_sign || has_currency_name) features |= kCurrency;
  return sign < 0;
}

/// As in PEN0042 or DR17.
bool is_letters_and_digits(std::string_view cell) {
  return std::ranges::all_of(cell, [](char letter) {
    return is_digit(letter) || letter == '-' || (letter >= 'A' && letter <= 'Z');
  });
}

constexpr std::string_view kFullWidthLead = "\xEF\xBC";

/// With ASCII for the full-width digits and signs of East Asian keyboards.
std::string narrowed(std::string_view text) {
  constexpr int kShift = 0x60;
  std::string narrow;
  for (; !text.empty(); text.remove_prefix(1)) {
    const bool is_wide = text.size() > kFullWidthLead.size() && take(text, kFullWidthLead);
    narrow += static_cast<char>(text[0] - (is_wide ? kShift : 0));
  }
  return narrow;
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
  if (cell.size() > kLongestNumber) return std::nullopt;
  if (std::ranges::none_of(cell, is_digit)) {
    const std::string narrow = cell.find(kFullWidthLead) == cell.npos ? "" : narrowed(cell);
    return std::ranges::any_of(narrow, is_digit) ? read_number(narrow, mark) : std::nullopt;
  }
  Spelt number;
  const std::string_view written = cell;
  const bool negative = take_surroundings(cell, mark, number.features);
  if ((number.features & (kCurrency | kDebit | kCredit)) != 0 && is_letters_and_digits(written))
    number.features |= kCodeLike;
  const bool starts_with_zero = cell.starts_with('0');
  DigitReader digits(number);
  const std::size_t whole = digits.take_digits(cell);
  if (!cell.empty() && !starts_with_zero && !digits.take_groups(cell, whole, mark)) return std::nullopt;
  if ((number.features & (kThousands | kNoCents)) != 0) number.features &= ~kCodeLike;
  if ((number.features & kNoCents) == 0 && take(cell, {&mark, 1})) {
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

bool has_too_many_digits(std::string_view cell) {
  const std::string_view::size_type exponent = cell.find_first_of("eE");
  return cell.find_first_not_of("0123456789+-.,eE") == cell.npos &&
         (std::ranges::count_if(cell, is_digit) > rules::Number::kMaxDigits ||
          (exponent != cell.npos && read_number(cell.substr(0, exponent), '.') &&
           read_number(cell.substr(exponent + 1), '.')));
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
