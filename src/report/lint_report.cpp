#include "report/lint_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"
#include "report/layout.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using review::Fault;
using review::Finding;

namespace {

template <class Named>
std::vector<std::string> names_at(const std::vector<std::size_t>& places, const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(places.size());
  for (const std::size_t place : places) names.push_back(items[place].name);
  return names;
}

std::string describe_exclusion(const Finding& finding, const rules::RuleSet& set) {
  const bool several = finding.because.size() > 1;
  const std::string scope = finding.fault == Fault::Banned
                                ? " with " + print(set.rules[finding.rule.value_or(0)].precondition)
                                : "";
  const std::string sentence = fmt::format("{}{} {} every transaction{}", several ? "Together, " : "",
                                           in_words(names_at(finding.because, set.rules), "and"),
                                           several ? "reject" : "rejects", scope);
  if (finding.unless_missing.empty()) return sentence + ".";
  return fmt::format("{}, unless {} is missing.", sentence,
                     in_words(names_at(finding.unless_missing, set.schema), "or"));
}

std::string describe_doubt(const Finding& finding, const rules::RuleSet& set) {
  if (!finding.rule) return "Could not decide whether the rules contradict each other.";
  const rules::Rule& rule = set.rules[*finding.rule];
  if (finding.suspected == Fault::Banned)
    return fmt::format("Could not decide whether any transaction with {} is accepted.",
                       print(rule.precondition));
  return fmt::format("Could not decide whether {} rejects anything that the other rules accept.", rule.name);
}

std::string describe_idleness(const Finding& finding, const rules::RuleSet& set) {
  const rules::Rule& rule = set.rules[finding.rule.value_or(0)];
  if (finding.fault == Fault::NeverTriggers)
    return fmt::format("{} never triggers: {} is true of no transaction.", rule.name,
                       print(rule.precondition));
  if (finding.fault == Fault::NeverFails)
    return fmt::format("{} never fails: no transaction triggers it and makes {} false.", rule.name,
                       print(rule.body));
  return fmt::format("{} can be deleted: all that it rejects is rejected by {}.", rule.name,
                     in_words(names_at(finding.because, set.rules), "or"));
}

std::string quoted_rules(const Finding& finding, const rules::RuleSet& set) {
  constexpr std::size_t kMostQuoted = 6;
  std::vector<std::size_t> places = finding.because;
  places.resize(std::min(places.size(), kMostQuoted));
  if (finding.rule && std::ranges::count(places, *finding.rule) == 0)
    places.insert(places.begin(), *finding.rule);
  std::vector<std::vector<std::string>> lines;
  for (const std::size_t place : places) {
    const rules::Rule& rule = set.rules[place];
    lines.push_back({fmt::format("line {}", set.source.line_in_file(rule.offset)), print(rule)});
  }
  return columns(lines, "   ");
}

}  // namespace

std::size_t line_of(const Finding& finding, const rules::RuleSet& rules) {
  return finding.rule ? rules.source.line_in_file(rules.rules[*finding.rule].offset) : 1;
}

std::string describe(const Finding& finding, const rules::RuleSet& rules) {
  if (finding.fault == Fault::Unknown) return describe_doubt(finding, rules);
  const bool excludes = finding.fault == Fault::Contradictory || finding.fault == Fault::Banned;
  return (excludes ? describe_exclusion(finding, rules) : describe_idleness(finding, rules)) +
         (finding.minimal ? "" : " Fewer of these rules may suffice.");
}

std::string lint_text(const review::Lint& lint, const rules::RuleSet& rules) {
  const std::string checked = count_of(rules.rules.size(), "rule");
  if (lint.findings.empty()) return fmt::format("No findings in {}.\n", checked);
  std::string text;
  for (const Finding& finding : lint.findings) {
    text += printable(fmt::format("{}:{}: {}: {}", rules.source.file(), line_of(finding, rules),
                                  name_of(finding.fault), describe(finding, rules))) +
            "\n";
    if (finding.fault != Fault::Unknown) text += quoted_rules(finding, rules) + "\n";
  }
  const auto open =
      static_cast<std::size_t>(std::ranges::count(lint.findings, Fault::Unknown, &Finding::fault));
  text += fmt::format("{}{} in {}.\n", count_of(lint.findings.size() - open, "finding"),
                      open > 0 ? " and " + count_of(open, "undecided question") : "", checked);
  return lint.out_of_time ? text + "The time limit ended the search; --time-limit allows more.\n" : text;
}

std::string lint_json(const review::Lint& lint, const rules::RuleSet& rules) {
  Json json;
  json["schema"] = 1;
  json["findings"] = Json::array();
  for (const Finding& finding : lint.findings) {
    Json& entry = json["findings"].emplace_back();
    entry["kind"] = name_of(finding.fault);
    entry["rule"] = finding.rule ? Json(rules.rules[*finding.rule].name) : Json();
    entry["because"] = names_at(finding.because, rules.rules);
    entry["minimal"] = finding.minimal;
    entry["unless_missing"] = names_at(finding.unless_missing, rules.schema);
    entry["line"] = line_of(finding, rules);
    entry["message"] = describe(finding, rules);
  }
  return to_text(json);
}

}  // namespace satbo::report
