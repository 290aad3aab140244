#include "importers/rule_text.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"

namespace satbo::importers {

std::string at_place(const std::string& file, const Place& place, std::string_view message) {
  return printable(
      fmt::format("{}:{}: {}{}{}", file, place.line, place.what, place.what.empty() ? "" : ": ", message));
}

RuleText::RuleText(const std::string& file) : text_{.name = file + " (as rules)", .origin = file} {}

void RuleText::add(const std::string& statement, const Place& place) {
  const rules::Offset start = text_.text.size();
  text_.origin_lines[start] = place.line;
  text_.text += statement + "\n";
  places_.insert(places_.end(), text_.lines_between(start, text_.text.size()), place);
}

rules::Source RuleText::finish() const {
  try {
    bind_alone(rules::parse_rules(text_));
  } catch (const InputError& error) {
    // The message starts "name:line:column: ".
    const std::string message = error.what();
    if (!message.starts_with(text_.name + ":")) throw;
    const std::size_t line = std::strtoul(message.c_str() + text_.name.size() + 1, nullptr, 10);
    if (line == 0 || line > places_.size()) throw;
    const std::size_t start = message.find(": ", text_.name.size()) + 2;
    throw InputError(
        at_place(text_.origin, places_[line - 1], message.substr(start, message.find('\n', start) - start)));
  }
  return text_;
}

}  // namespace satbo::importers
