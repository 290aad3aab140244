#include "sql/fragment.hpp"

#include <fmt/core.h>

#include "satbo/error.hpp"

namespace satbo::sql {

Fragment::Fragment(std::string sql, Binding how) : text(std::move(sql)), binding(how) {
  // Exact division and rounding repeat their operands, so nesting them multiplies the text.
  constexpr std::size_t kMostMebibytes = 128;
  if (text.size() > kMostMebibytes << 20) {
    throw InputError(fmt::format("a condition needs more than {} MiB of SQL", kMostMebibytes));
  }
}

Fragment chain(std::vector<Fragment> operands, std::string_view sign, Binding binding) {
  constexpr std::size_t kRun = 64;
  // An AND inside an OR gets parentheses too, for the reader.
  const Binding context = binding == Binding::Sum ? Binding::Product : Binding::Not;
  while (operands.size() > 1) {
    std::vector<Fragment> runs;
    for (std::size_t start = 0; start < operands.size(); start += kRun) {
      std::string text = operands[start].within(context);
      for (std::size_t i = start + 1; i < std::min(start + kRun, operands.size()); ++i) {
        text += fmt::format(" {} {}", sign, operands[i].within(context));
      }
      runs.emplace_back(std::move(text), binding);
    }
    operands = std::move(runs);
  }
  return operands.at(0);
}

Fragment test(const Fragment& left, std::string_view sign, const Fragment& right) {
  return {fmt::format("{} {} {}", left.within(Binding::Sum), sign, right.within(Binding::Sum)),
          Binding::Test};
}

Fragment choice(const std::vector<Fragment>& conditions, const std::vector<Fragment>& results) {
  std::string text = "CASE";
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    text += fmt::format(" WHEN {} THEN {}", conditions[i].text, results[i].text);
  }
  if (results.size() > conditions.size()) text += " ELSE " + results.back().text;
  return text + " END";
}

std::string comma_list(const std::vector<Fragment>& items) {
  std::string text;
  for (const Fragment& item : items) text += (text.empty() ? "" : ", ") + item.text;
  return text;
}

}  // namespace satbo::sql
