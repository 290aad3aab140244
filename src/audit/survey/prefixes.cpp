#include "audit/survey/prefixes.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

std::vector<rules::Expr> telling_prefixes(const Axis& axis) {
  constexpr std::size_t kLongestPrefix = 6;
  constexpr std::size_t kMostPrefixes = 10;
  if (axis.field.type != rules::Type::Text || axis.is_label || axis.distinct() <= kMostSteps) return {};
  // The letters before the first digit or sign; or else the first digit, unless that is a serial's, which
  // drifts.
  const bool repeats = axis.distinct() * kRowsPerCategory <= axis.ids.size() && axis.role == Role::Category;
  std::map<std::string, std::size_t> rows;
  std::size_t codes = 0;
  for (std::uint32_t id = 1; id < axis.rows_of.size(); ++id) {
    const auto text = std::get<std::string>(axis.value(id));
    const auto is_letter = [](unsigned char letter) { return letter < 0x80 && std::isalpha(letter) != 0; };
    const std::size_t digit = text.find_first_of("0123456789");
    const std::string prefix(
        text.begin(), digit == 0 && repeats ? text.begin() + 1 : std::ranges::find_if_not(text, is_letter));
    if (prefix.size() > kLongestPrefix || digit == text.npos || text.find(' ') != text.npos) continue;
    codes += axis.rows_of[id];
    rows[prefix] += axis.rows_of[id];
  }
  std::erase_if(rows, [](const auto& entry) { return entry.second < kLeastSupport; });
  if (rows.size() < 2 || rows.size() > kMostPrefixes || 2 * codes < axis.ids.size() - axis.rows_of[0])
    return {};
  std::vector<rules::Expr> prefixes;
  for (const auto& [prefix, count] : rows) {
    if (prefix.empty()) continue;
    prefixes.push_back(make(rules::Op::Like, rules::Type::Boolean,
                            {axis.subject(), rules::literal(prefix + "%", rules::Type::Text)}));
  }
  return prefixes;
}

}  // namespace satbo::audit
