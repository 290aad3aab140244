#include "log/parquet/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/encoding.hpp"
#include "log/columns/column.hpp"
#include "rules/calendar.hpp"

namespace satbo::log {

using duck::TypeId;
using rules::Int128;
using rules::Type;

int Meaning::decimals_to_keep() const {
  // No currency has more than four decimals. A type with more, such as a warehouse's NUMERIC(38, 9), says
  // nothing about its values, and neither does the precision of a timestamp.
  constexpr int kMostTelling = 4;
  return type == Type::Number && scale <= kMostTelling ? scale : 0;
}

std::optional<Meaning> meaning_of(TypeId id, int decimal_scale) {
  switch (id) {
    case TypeId::Boolean: return Meaning{Type::Boolean};
    case TypeId::Tinyint:
    case TypeId::Smallint:
    case TypeId::Integer:
    case TypeId::Bigint:
    case TypeId::Hugeint:
    case TypeId::Decimal: return Meaning{Type::Number, decimal_scale};
    case TypeId::Date: return Meaning{Type::Date, 0, rules::kSecondsPerDay};
    case TypeId::TimestampS: return Meaning{Type::Timestamp};
    case TypeId::TimestampMs: return Meaning{Type::Timestamp, 3};
    case TypeId::Timestamp:
    case TypeId::TimestampTz: return Meaning{Type::Timestamp, 6};
    case TypeId::TimestampNs: return Meaning{Type::Timestamp, 9};
    default: return std::nullopt;
  }
}

bool is_read_directly(TypeId type) {
  return meaning_of(type, 0) || type == TypeId::Float || type == TypeId::Double || type == TypeId::Varchar ||
         type == TypeId::Blob;
}

std::string_view ValueSpeller::of(Int128 value, const Meaning& meaning) {
  if (meaning.type == Type::Boolean) return value != 0 ? "true" : "false";
  text_.clear();
  Int128 power = 1;
  for (int i = 0; i < meaning.scale; ++i) power *= 10;
  if (meaning.type == Type::Number) {
    if (value < 0) text_ += '-';
    value = value < 0 ? -value : value;
    if (const Int128 whole = value / power; whole <= INT64_MAX) {
      text_ += fmt::format_int(static_cast<std::int64_t>(whole)).c_str();
    } else {
      text_ += fmt::to_string(whole);
    }
    append_fraction(value % power, meaning.scale, meaning.decimals_to_keep());
    return text_;
  }
  const bool is_endless = value == INT64_MAX || value == -INT64_MAX;
  const Int128 fraction = (value % power + power) % power;
  const Int128 seconds = (value - fraction) / power * meaning.factor;
  if (is_endless || seconds < kFirstSecond || seconds >= kEndSecond) return "outside the calendar";
  append_moment(static_cast<std::int64_t>(seconds), meaning.type == Type::Timestamp);
  append_fraction(fraction, meaning.scale, 0);
  return text_;
}

void ValueSpeller::append_moment(std::int64_t seconds, bool with_clock) {
  const std::int64_t clock = (seconds - kFirstSecond) % rules::kSecondsPerDay;
  if (midnight_ != seconds - clock) {
    midnight_ = seconds - clock;
    date_ = rules::format_date(seconds - clock);
  }
  text_ += date_;
  if (!with_clock) return;
  for (const auto& [mark, part] : {std::pair(' ', clock / 3600), {':', clock / 60 % 60}, {':', clock % 60}})
    text_ += {mark, static_cast<char>('0' + part / 10), static_cast<char>('0' + part % 10)};
}

void ValueSpeller::append_fraction(Int128 units, int scale, int least_digits) {
  if (units == 0 && least_digits == 0) return;
  text_ += decimal_mark_;
  const std::size_t start = text_.size();
  text_.append(scale, '0');
  for (std::size_t at = text_.size(); units != 0; units /= 10)
    text_[--at] = static_cast<char>('0' + units % 10);
  while (text_.size() > start + least_digits && text_.back() == '0') text_.pop_back();
}

template <class Float>
std::string_view ValueSpeller::of_float(Float value) {
  constexpr auto kEnd = static_cast<Float>(kPowersOfTen[std::numeric_limits<Float>::digits10]);
  if (value == 0) return "0";
  // Beyond this range, the fixed form would show digits that the float doesn't have.
  const bool is_usual = std::abs(value) < kEnd && std::abs(value) > 1 / kEnd;
  std::array<char, 64> digits{};
  const auto form = is_usual ? std::chars_format::fixed : std::chars_format::scientific;
  text_.assign(digits.data(), std::to_chars(digits.begin(), digits.end(), value, form).ptr);
  if (const std::optional<rules::Number> number = is_usual ? std::nullopt : rules::Number::parse(text_))
    text_ = number->to_string();
  std::ranges::replace(text_, '.', decimal_mark_);
  return text_;
}

template std::string_view ValueSpeller::of_float(float);
template std::string_view ValueSpeller::of_float(double);

std::string_view ValueSpeller::of_bytes(std::string_view bytes) {
  if (is_utf8(bytes) && bytes.find('\0') == std::string_view::npos) return bytes;
  text_ = "\\x";
  for (const char byte : bytes) text_ += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return text_;
}

}  // namespace satbo::log
