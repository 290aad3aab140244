#include "rules/literal_operands.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/date_parts.hpp"
#include "rules/limits.hpp"
#include "rules/operators.hpp"
#include "rules/regex.hpp"

namespace satbo::rules {
namespace {

/// Longer than any cell.
constexpr int kLastPosition = 1'000'000;

std::string fault_of_number(const Node& node, const Number* value) {
  const auto [least, most] =
      node.op == Op::Round ? std::pair(-kMaxScale, kMaxScale) : std::pair(1, kLastPosition);
  if (value != nullptr && value->is_whole() && *value >= least && *value <= most) return "";
  return fmt::format("{} takes a constant from {} to {} here", spelling_of(node.op), least, most);
}

std::string fault_of_text(const Node& node, std::size_t operand, const std::string* text) {
  const std::string_view name = spelling_of(node.op);
  if (text == nullptr) return fmt::format("{} takes a constant in single quotes here", name);
  if (node.op == Op::Matches) {
    const std::string fault = regex_fault(*text);
    return fault.empty() ? "" : "not a regular expression of RE2: " + printable(fault);
  }
  if (node.op == Op::AtTimeZone)
    return TimeZone::named(*text) != nullptr
               ? ""
               : "unknown time zone; write 'UTC', or a region's name such as 'Europe/Paris'";
  if (node.op == Op::Extract || node.op == Op::DateTrunc)
    return date_part_named(*text, node.op) ? "" : fmt::format("{} takes {}", name, date_part_names(node.op));
  return operand == 1 && text->empty() ? fmt::format("{} takes at least one character here", name) : "";
}

}  // namespace

void check_literal_operands(const Node& node, const Source& source) {
  if (node.op == Op::Like && node.args.size() == 3) {
    const auto* escape = std::get_if<std::string>(&node.args[2]->value);
    if (escape == nullptr || escape->size() != 1)
      source.fail(node.args[2]->offset, "ESCAPE takes one ASCII character");
  }
  const Operator& info = operator_of(node.op);
  for (std::size_t i = 0; info.subject && i < node.args.size(); ++i) {
    if (i == info.subject) continue;
    const Value& value = node.args[i]->value;
    const std::string fault = info.operand(i) == Type::Number
                                  ? fault_of_number(node, std::get_if<Number>(&value))
                                  : fault_of_text(node, i, std::get_if<std::string>(&value));
    if (!fault.empty()) source.fail(node.args[i]->offset, fault);
  }
}

}  // namespace satbo::rules
