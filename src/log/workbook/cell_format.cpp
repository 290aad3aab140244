#include "log/workbook/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/text.hpp"
#include "log/file/spelling.hpp"
#include "rules/calendar.hpp"

namespace satbo::log {
namespace {

/// A spreadsheet shows, and takes from the keyboard, no more digits than these.
constexpr int kShownDigits = 15;

/// The first section of a code, in small letters and without its literal text, colours and locales.
std::string placeholders_of(std::string_view code) {
  std::string kept;
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '"' || code[i] == '[') {
      const std::size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
      const std::string_view inside = code.substr(i + 1, end - i - 1);
      if (code[i] == '[' && !inside.empty() && inside.find_first_not_of("hmsHMS") == inside.npos) kept += '[';
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      kept += code[i];
    }
  }
  return to_lower(kept);
}

std::string spell_clock(std::int64_t milliseconds) {
  const std::int64_t seconds = milliseconds / 1000;
  return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                     rules::Number::decimal(milliseconds % 1000, 3).to_string().substr(1));
}

std::optional<std::string> spell_days(double days, const StoredFigure& figure) {
  using Kind = CellFormat::Kind;
  constexpr std::int64_t kDayMilliseconds = rules::kSecondsPerDay * 1000;
  // The days on which 1970 and the year 10000 start. Counting from 1900 takes that for a leap year.
  const std::int64_t epoch = 25'569 - (figure.counts_from_1904 ? kDaysTo1904 : 0);
  const std::int64_t end = epoch + 2'932'897;
  constexpr std::int64_t kFalseLeapDay = 60;
  if (days < 0 || days >= static_cast<double>(end)) return std::nullopt;
  const std::int64_t milliseconds =
      std::min<std::int64_t>(std::llround(days * kDayMilliseconds), end * kDayMilliseconds - 1);
  const std::int64_t day = milliseconds / kDayMilliseconds;
  const Kind kind = figure.format.kind;
  if (kind == Kind::Duration || (day == 0 && (kind == Kind::Time || !figure.counts_from_1904)))
    return spell_clock(milliseconds);
  const bool is_early = !figure.counts_from_1904 && day <= kFalseLeapDay;
  std::string text = is_early && day == kFalseLeapDay
                         ? "1900-02-29"
                         : rules::format_date((day + (is_early ? 1 : 0) - epoch) * rules::kSecondsPerDay);
  const std::int64_t clock = milliseconds % kDayMilliseconds;
  return kind == Kind::Date && clock == 0 ? text : text + ' ' + spell_clock(clock);
}

std::string spell_rounded(double value, int digits) {
  std::array<char, 32> text{};
  const std::string_view rounded(
      text.data(),
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits - 1).ptr);
  const std::optional<rules::Number> number = rules::Number::parse(rounded);
  return number ? number->to_string() : std::string(rounded);
}

/// A difference brings the error of its operands into the digits that are shown: 100.1 - 100 is stored as
/// 0.0999999999999943. A long result that is this near to a short one is taken for it.
double without_noise(double value) {
  constexpr double kMillionths = 1e6;
  constexpr double kNoise = 1e-9;
  constexpr int kLongestMeant = 12;
  const double near = std::round(value * kMillionths) / kMillionths;
  const bool is_noisy = near != value && std::abs(near - value) < kNoise &&
                        spell_rounded(value, kLongestMeant) != spell_rounded(value, kShownDigits);
  return is_noisy ? near : value;
}

/// Whether it is written as spell_rounded() would, or is a whole number of any length, such as a card's.
bool is_spelt_plainly(std::string_view text) {
  take(text, "-");
  const std::size_t point = text.find('.');
  const std::size_t marks = point == text.npos ? 0 : 1;
  if (text.empty() || static_cast<std::size_t>(std::ranges::count_if(text, is_digit)) + marks != text.size())
    return false;
  if (text[0] == '0' && text.size() > 1 && point != 1) return false;
  return marks == 0 || (point != 0 && text.size() <= kShownDigits - 2 && text.back() > '0');
}

}  // namespace

CellFormat CellFormat::of_code(std::string_view code) {
  const std::string marks = placeholders_of(code);
  const auto has = [&](const char* any) { return marks.find_first_of(any) != std::string::npos; };
  if (marks.find("general") != std::string::npos) return {};
  if (has("[")) return {Kind::Duration};
  // A number's format may hold a currency's letters without quotes; a time's has zeros only after its
  // seconds.
  const std::size_t digit = marks.find_first_of("0#?");
  if (digit == std::string::npos ||
      (digit > 1 && marks[digit - 2] == 's' && marks[digit] == '0' && has(":"))) {
    const bool has_day = has("yd") || (has("m") && !has("hs"));
    return {has("hs") ? (has_day ? Kind::Timestamp : Kind::Time) : has_day ? Kind::Date : Kind::Number};
  }
  if (marks.find_first_not_of('0') == std::string::npos) return {.width = marks.size()};
  const std::size_t point = marks.find('.', digit);
  if (point == std::string::npos || has("%") || marks.find("e+") != std::string::npos) return {};
  return {.decimals = std::min(marks.find_first_not_of('0', point + 1), marks.size()) - point - 1};
}

CellFormat CellFormat::built_in(std::size_t id) {
  const auto within = [id](std::size_t first, std::size_t last) { return id >= first && id <= last; };
  if (id == 22 || id == 77) return {Kind::Timestamp};
  if (id == 46 || id == 79) return {Kind::Duration};
  if (within(18, 21) || within(32, 33) || within(45, 47) || within(75, 80)) return {Kind::Time};
  // From 27 on, those of East Asia and Thailand.
  if (within(14, 17) || within(27, 36) || within(50, 58) || within(71, 81)) return {Kind::Date};
  const bool has_cents = id == 2 || id == 4 || within(7, 8) || within(39, 40) || within(43, 44);
  return {.decimals = has_cents ? 2U : 0U};
}

std::string spell_figure(const StoredFigure& figure, char decimal_mark) {
  const CellFormat& format = figure.format;
  std::string text(trim(figure.text));
  const bool is_number = format.kind == CellFormat::Kind::Number;
  if (!is_number || !is_spelt_plainly(text)) {
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return text;
    if (std::optional<std::string> moment = is_number ? std::nullopt : spell_days(value, figure))
      return *moment;
    text = spell_rounded(figure.is_computed ? without_noise(value) : value, kShownDigits);
    if (text.find('e') != std::string::npos) return text;
  }
  const std::size_t point = text.find('.');
  const std::size_t decimals = point == std::string::npos ? 0 : text.size() - point - 1;
  if (const std::size_t wanted = std::min<std::size_t>(format.decimals, kShownDigits); decimals < wanted)
    text += (decimals == 0 ? "." : "") + std::string(wanted - decimals, '0');
  if (decimals == 0 && text[0] != '-' && text.size() < format.width)
    text.insert(0, format.width - text.size(), '0');
  std::ranges::replace(text, '.', decimal_mark);
  return text;
}

}  // namespace satbo::log
