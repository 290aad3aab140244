#include <fmt/core.h>

#include "report/html/sections.hpp"
#include "rules/printer.hpp"
#include "rules/window.hpp"

namespace satbo::report::html {
namespace {

struct Guards {
  Markup limiting;
  Markup conditioned;
  Markup findings;
};

Markup chip(const std::string& target, const std::string& text) {
  return tag("a", {{"class", "chip"}, {"href", "#" + target}}, text) + " ";
}

}  // namespace

Markup rule_map(const Subject& subject) {
  const rules::RuleSet& set = subject.report.rules;
  std::vector<Guards> guards(set.schema.size());
  Markup listing;
  for (std::size_t place = 0; place < set.rules.size(); ++place) {
    const rules::Rule& rule = set.rules[place];
    const std::string id = fmt::format("rule-{}", place + 1);
    for (const std::size_t field : inputs_of(rule.body)) guards[field].limiting += chip(id, rule.name);
    for (const std::size_t field : inputs_of(rule.precondition))
      guards[field].conditioned += chip(id, rule.name);
    listing += tag("li", {{"id", id}}, tag("code", print(rule)));
  }
  std::size_t number = 0;
  for (const audit::Finding& finding : subject.report.findings) {
    ++number;
    for (const std::size_t field : finding.fields)
      guards[field].findings += chip(fmt::format("finding-{}", number), std::to_string(number));
  }
  Markup rows;
  for (std::size_t place = 0; place < set.schema.size() && !set.schema[place].window; ++place) {
    const rules::Field& field = set.schema[place];
    Guards& own = guards[place];
    if (field.declared_at && !field.allowed.empty())
      own.limiting += styled("span", "kind", "declared values");
    if (own.limiting.empty()) own.limiting = styled("span", "flag", "no rule");
    rows += table_row({field.name, own.limiting, own.conditioned, own.findings});
  }
  Markup content = table("map", {"Field", "Limited by", "Triggers", "Findings"}, rows);
  if (!listing.empty())
    content +=
        styled("details", "more", tag("summary", "The rules in full") + styled("ul", "rules", listing));
  return styled("div", "panel", content);
}

}  // namespace satbo::report::html
