#include "audit/survey/prefixes.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

std::vector<rules::Expr> telling_prefixes(const Axis& axis) {
  constexpr std::size_t kLongestPrefix = 6;
  if (axis.field.type != rules::Type::Text || axis.is_label || axis.distinct() <= kMostSteps) return {};
  // The letters before the first digit or sign. What begins with a digit is a serial number, and drifts.
  std::map<std::string, std::size_t> rows;
  std::size_t codes = 0;
  for (std::uint32_t id = 1; id < axis.rows_of.size(); ++id) {
    const auto text = std::get<std::string>(axis.value(id));
    const auto is_letter = [](unsigned char letter) { return letter < 0x80 && std::isalpha(letter) != 0; };
    const std::string prefix(text.begin(), std::ranges::find_if_not(text, is_letter));
    const bool is_code = prefix.size() <= kLongestPrefix && text.find_first_of("0123456789") != text.npos &&
                         text.find(' ') == text.npos;
    codes += is_code ? axis.rows_of[id] : 0;
    if (is_code) rows[prefix] += axis.rows_of[id];
  }
  std::erase_if(rows, [](const auto& entry) { return entry.second < kLeastSupport; });
  if (rows.size() < 2 || rows.size() > kFewValues || 2 * codes < axis.ids.size() - axis.rows_of[0]) return {};
  std::vector<rules::Expr> prefixes;
  for (const auto& [prefix, count] : rows) {
    if (prefix.empty()) continue;
    prefixes.push_back(make(rules::Op::Like, rules::Type::Boolean,
                            {axis.subject(), rules::literal(prefix + "%", rules::Type::Text)}));
  }
  return prefixes;
}

}  // namespace satbo::audit
