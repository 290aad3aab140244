#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rules/expression.hpp"

// Positions and lengths count characters, from 1.
namespace satbo::rules {

/// Few enough digits for any engine's integers.
constexpr int kMostIntegerDigits = 18;
/// Longer than any card, SIM or account number; SQL spells out a term for each digit.
constexpr int kMostLuhnDigits = 32;
/// The shape of an IBAN in its electronic form.
constexpr std::string_view kIbanPattern = "^[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}$";

/// What a bound Substring, Left or Right takes of the text.
std::string_view part_of(const Node& node, std::string_view text);
/// The characters that a bound Trim, LeftTrim or RightTrim takes off.
std::string_view trimmed_characters(const Node& node);
std::string_view trimmed(const Node& node, std::string_view text);
/// `from` is not empty.
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// NULL unless the text is digits alone.
Value to_integer(std::string_view text);
bool is_luhn_valid(std::string_view text);
bool is_iban_valid(std::string_view text);

}  // namespace satbo::rules
