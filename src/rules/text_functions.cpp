#include "rules/text_functions.hpp"

#include <algorithm>
#include <climits>

#include "base/text.hpp"
#include "rules/operators.hpp"
#include "rules/regex.hpp"

namespace satbo::rules {
namespace {

/// The bytes of the first `count` characters.
std::size_t bytes_of(std::string_view text, std::size_t count) {
  std::size_t at = 0;
  for (; count > 0 && at < text.size(); --count) {
    for (++at; at < text.size() && continues_character(text[at]);) ++at;
  }
  return at;
}

bool is_run_of_digits(std::string_view text, std::size_t fewest, std::size_t most) {
  return text.size() >= fewest && text.size() <= most &&
         std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

}  // namespace

std::string_view part_of(const Node& node, std::string_view text) {
  const auto first = static_cast<std::size_t>(whole_operand(node, 1));
  if (node.op == Op::Left) return text.substr(0, bytes_of(text, first));
  if (node.op == Op::Right)
    return text.substr(bytes_of(text, std::max(character_count(text), first) - first));
  text.remove_prefix(bytes_of(text, first - 1));
  return text.substr(0, bytes_of(text, whole_operand(node, 2, INT_MAX)));
}

std::string_view trimmed_characters(const Node& node) {
  return node.args.size() > 1 ? std::string_view(text_operand(node, 1)) : " ";
}

std::string_view trimmed(const Node& node, std::string_view text) {
  // In UTF-8 no character's bytes occur inside another's.
  const auto goes = [&](std::string_view character) {
    return trimmed_characters(node).find(character) != character.npos;
  };
  while (node.op != Op::RightTrim && !text.empty() && goes(text.substr(0, bytes_of(text, 1))))
    text.remove_prefix(bytes_of(text, 1));
  while (node.op != Op::LeftTrim && !text.empty()) {
    std::size_t last = text.size() - 1;
    while (last > 0 && continues_character(text[last])) --last;
    if (!goes(text.substr(last))) break;
    text = text.substr(0, last);
  }
  return text;
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); at != text.npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

Value to_integer(std::string_view text) {
  if (!is_run_of_digits(text, 1, kMostIntegerDigits)) return {};
  std::int64_t value = 0;
  for (const char digit : text) value = value * 10 + (digit - '0');
  return Number(value);
}

bool is_luhn_valid(std::string_view text) {
  if (!is_run_of_digits(text, 2, kMostLuhnDigits)) return false;
  int sum = 0;
  for (std::size_t from_end = 0; from_end < text.size(); ++from_end) {
    const int digit = (text[text.size() - 1 - from_end] - '0') * (from_end % 2 == 1 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 == 0;
}

bool is_iban_valid(std::string_view text) {
  constexpr std::size_t kMovedToEnd = 4;
  static const std::string kShape(kIbanPattern);
  if (!regex_matches(kShape, text)) return false;
  int rest = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[(i + kMovedToEnd) % text.size()];
    rest = (letter <= '9' ? rest * 10 + (letter - '0') : rest * 100 + (letter - 'A' + 10)) % 97;
  }
  return rest == 1;
}

}  // namespace satbo::rules
