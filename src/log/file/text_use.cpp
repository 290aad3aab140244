#include "log/file/text_use.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "log/file/clues.hpp"
#include "log/file/remarks.hpp"
#include "log/file/spelling.hpp"
#include "rules/time_constants.hpp"

namespace satbo::log {
namespace {

/// With 9 for every digit.
std::string digit_pattern(std::string_view text) {
  std::string pattern(text);
  std::ranges::replace_if(pattern, is_digit, '9');
  return pattern;
}

/// Whether texts of this pattern are in order by their bytes: they have one run of digits, or a year first.
bool sorts_by_bytes(std::string_view text) {
  const std::string pattern = digit_pattern(text);
  const bool has_one_run =
      pattern.find('9', pattern.find_first_not_of('9', pattern.find('9'))) == pattern.npos;
  return (has_one_run || pattern.starts_with("9999")) && !rules::is_local_date(text);
}

/// With zeros before each run of digits, so that the bytes of two are in the order of their numbers.
std::string with_even_digits(std::string_view text) {
  constexpr std::size_t kWidth = 40;
  std::string even;
  while (!text.empty()) {
    const auto digits = static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
    if (digits > 0) even.append(kWidth - std::min(digits, kWidth), '0');
    even += text.substr(0, std::max<std::size_t>(digits, 1));
    text.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return even;
}

bool bytes_agree_with_figures(std::string_view cell, std::string_view bound) {
  const auto agrees = [&](const auto& left, const auto& right) {
    return (left < right) == (cell < bound) && (right < left) == (bound < cell);
  };
  for (const char mark : {'.', ','}) {
    const std::optional<Spelt> left = read_number(cell, mark);
    const std::optional<Spelt> right = read_number(bound, mark);
    if (left && right) return agrees(left->number(), right->number());
  }
  return agrees(with_even_digits(cell), with_even_digits(bound));
}

/// What a date stands for if its day comes first, and if its month does.
std::vector<std::pair<int, rules::Int128>> date_readings(std::string_view text) {
  std::vector<std::pair<int, rules::Int128>> readings;
  for (const DateOrder order : {DateOrder::DayFirst, DateOrder::MonthFirst}) {
    if (const std::optional<Spelt> moment = read_moment(text, DateOrder::Unknown, order))
      readings.emplace_back(static_cast<int>(order), moment->units);
  }
  return readings;
}

}  // namespace

void TextUse::add_test(const rules::Node& test, const rules::Node& operand) {
  using rules::Op;
  const bool orders = test.op != Op::Equal && test.op != Op::NotEqual && test.op != Op::In;
  is_ordered_ = is_ordered_ || orders;
  // The items of a list, and the ends of a range, meet only the first operand.
  const std::size_t others = test.args[0].get() == &operand ? test.args.size() : 1;
  for (std::size_t i = 0; i < others; ++i) {
    if (test.args[i].get() == &operand) continue;
    rules::for_each_node(test.args[i], [&](const rules::Expr& part) {
      if (orders && part->op == Op::Field) partners_.insert(part->name);
    });
    const auto* text = std::get_if<std::string>(&test.args[i]->value);
    if (text == nullptr) continue;
    const std::optional<std::string> time = rules::time_of_day(*text);
    has_other_constants_ = has_other_constants_ || !time;
    if (!orders) {
      for (const auto& reading : date_readings(*text)) dates_[reading].insert(*text);
    } else if (std::ranges::any_of(*text, is_digit) && !rules::is_local_date(*text)) {
      bounds_.insert(time.value_or(*text));  // A local date is the binder's to point at.
    }
  }
}

bool TextUse::is_ordered_by_time_of_day() const {
  return std::ranges::any_of(bounds_,
                             [](const std::string& bound) { return rules::time_of_day(bound).has_value(); });
}

std::optional<std::string> TextUse::objection_to(std::string_view cell) const {
  if (std::ranges::none_of(cell, is_digit)) return std::nullopt;
  if (!model_.empty() && (digit_pattern(cell) != digit_pattern(model_) || !sorts_by_bytes(model_)))
    return "which is no number, date or time that satbo knows, and would be ordered as text";
  const bool is_date = !bounds_.empty() && kind_of(cell) == rules::Type::Timestamp;
  for (const std::string& bound : bounds_) {
    if (is_date && !digit_pattern(cell).starts_with(digit_pattern(bound)))
      return fmt::format("a date that would be ordered as text; write the rules' {} as 'YYYY-MM-DD'",
                         shown(bound));
    if (!bytes_agree_with_figures(cell, bound)) {
      return fmt::format("which as text comes {} the rules' {}; write a number without quotes",
                         cell < bound ? "before" : "after", shown(bound));
    }
  }
  if (dates_.empty()) return std::nullopt;
  for (const auto& reading : date_readings(cell)) {
    const auto found = dates_.find(reading);
    if (found == dates_.end() || found->second.contains(cell)) continue;
    return fmt::format("which as text is not the rules' {}; write that date as 'YYYY-MM-DD'",
                       shown(*found->second.begin()));
  }
  return std::nullopt;
}

}  // namespace satbo::log
