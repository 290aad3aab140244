#include "report/lint_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using review::Fault;
using review::Finding;
using rules::Effect;

namespace {

std::vector<std::string> field_names(const std::vector<std::size_t>& fields, const rules::RuleSet& set) {
  std::vector<std::string> names;
  names.reserve(fields.size());
  for (const std::size_t field : fields) names.push_back(set.schema[field].name);
  return names;
}

/// Of the cause's statements; only those with that keyword, if one is given.
std::vector<std::string> cause_names(const Finding& finding, const rules::RuleSet& set,
                                     std::optional<Effect> effect = std::nullopt) {
  std::vector<std::string> names;
  for (const std::size_t place : finding.because) {
    const rules::Rule& rule = statement_at(set, place);
    if (rule.effect == effect.value_or(rule.effect)) names.push_back(rule.name);
  }
  return names;
}

std::string describe_exclusion(const Finding& finding, const rules::RuleSet& set) {
  const bool several = finding.because.size() > 1;
  const std::string causes = in_words(cause_names(finding, set), "and");
  const auto subject = [&]() -> const rules::Rule& { return statement_at(set, finding.rule.value_or(0)); };
  std::string sentence;
  if (finding.fault == Fault::AlwaysFires) {
    sentence =
        subject().name + " fires on every transaction" + (causes.empty() ? "" : " that passes " + causes);
  } else {
    sentence = fmt::format("{}{} {} every transaction{}{}", several ? "Together, " : "", causes,
                           several ? "reject" : "rejects",
                           finding.fault == Fault::Banned ? " with " + print(subject().precondition) : "",
                           set.allows.empty() ? "" : " that no ALLOW lets through");
  }
  if (finding.unless_missing.empty()) return sentence + ".";
  return fmt::format("{}, unless {} is missing.", sentence,
                     in_words(field_names(finding.unless_missing, set), "or"));
}

std::string describe_doubt(const Finding& finding, const rules::RuleSet& set) {
  if (!finding.rule) return "Could not decide whether the rules contradict each other.";
  const rules::Rule& rule = statement_at(set, *finding.rule);
  if (finding.suspected == Fault::Banned)
    return fmt::format("Could not decide whether any transaction with {} is accepted.",
                       print(rule.precondition));
  std::string_view question = "rejects anything that the other rules accept";
  if (rule.effect == Effect::Allow) question = "lets anything more through";
  if (rule.effect == Effect::Watch)
    question = finding.suspected == Fault::AlwaysFires ? "is ever silent" : "reports anything new";
  return fmt::format("Could not decide whether {} {}.", rule.name, question);
}

std::string describe_idleness(const Finding& finding, const rules::RuleSet& set) {
  const rules::Rule& rule = statement_at(set, finding.rule.value_or(0));
  if (finding.fault == Fault::NeverTriggers)
    return fmt::format("{} never triggers: {} is true of no transaction.", rule.name,
                       print(rule.effect == Effect::Allow ? rule.body : rule.precondition));
  if (finding.fault == Fault::NeverFails)
    return fmt::format("{} never fails: no transaction triggers it and makes {} false.", rule.name,
                       print(rule.body));
  constexpr std::array<std::pair<Effect, std::string_view>, 3> kFates{
      {{Effect::Reject, "rejected"}, {Effect::Watch, "reported"}, {Effect::Allow, "let through"}}};
  std::vector<std::string> fates;
  if (rule.effect == Effect::Allow) fates.emplace_back("accepted anyway");
  for (const auto& [effect, fate] : kFates) {
    if (const std::vector<std::string> names = cause_names(finding, set, effect); !names.empty())
      fates.push_back(fmt::format("{} by {}", fate, in_words(names, "or")));
  }
  constexpr std::array<std::string_view, 3> kDeeds{"rejects", "reports", "lets through"};
  return fmt::format("{} can be deleted: all that it {} is {}.", rule.name,
                     kDeeds.at(static_cast<std::size_t>(rule.effect)), join(fates, ", or "));
}

std::string quoted_rules(const Finding& finding, const rules::RuleSet& set) {
  constexpr std::size_t kMostQuoted = 6;
  std::vector<std::size_t> places = finding.because;
  places.resize(std::min(places.size(), kMostQuoted));
  if (finding.rule && std::ranges::count(places, *finding.rule) == 0)
    places.insert(places.begin(), *finding.rule);
  std::vector<std::vector<std::string>> lines;
  for (const std::size_t place : places) {
    const rules::Rule& rule = statement_at(set, place);
    lines.push_back({fmt::format("line {}", rule.line), print(rule)});
  }
  return columns(lines, "   ");
}

}  // namespace

std::size_t line_of(const Finding& finding, const rules::RuleSet& rules) {
  if (finding.in_model) return finding.in_model->line;
  return finding.rule ? statement_at(rules, *finding.rule).line : 1;
}

std::string describe(const Finding& finding, const rules::RuleSet& rules) {
  if (finding.in_model) return finding.in_model->message;
  if (finding.fault == Fault::Unknown) return describe_doubt(finding, rules);
  const bool excludes = finding.fault == Fault::Contradictory || finding.fault == Fault::Banned ||
                        finding.fault == Fault::AlwaysFires;
  return (excludes ? describe_exclusion(finding, rules) : describe_idleness(finding, rules)) +
         (finding.minimal ? "" : " Fewer of these rules may suffice.");
}

std::string lint_text(const review::Lint& lint, const rules::RuleSet& rules) {
  const std::string checked =
      lint.tables ? count_of(*lint.tables, "table")
                  : count_of(rules.rules.size() + rules.watches.size() + rules.allows.size(), "rule");
  if (lint.findings.empty()) return fmt::format("No findings in {}.\n", checked);
  std::string text;
  for (const Finding& finding : lint.findings) {
    text += printable(fmt::format("{}:{}: {}: {}", rules.source.file(), line_of(finding, rules),
                                  name_of(finding.fault), describe(finding, rules))) +
            "\n";
    if (finding.fault != Fault::Unknown && !finding.in_model) text += quoted_rules(finding, rules) + "\n";
  }
  const auto open =
      static_cast<std::size_t>(std::ranges::count(lint.findings, Fault::Unknown, &Finding::fault));
  text += fmt::format("{}{} in {}.\n", count_of(lint.findings.size() - open, "finding"),
                      open > 0 ? " and " + count_of(open, "undecided question") : "", checked);
  return lint.out_of_time ? text + "The time limit ended the search; --time-limit allows more.\n" : text;
}

Json lint_json(const review::Lint& lint, const rules::RuleSet& rules) {
  Json json;
  json["schema"] = 1;
  json["findings"] = Json::array();
  for (const Finding& finding : lint.findings) {
    Json& entry = json["findings"].emplace_back();
    entry["kind"] = name_of(finding.fault);
    entry["rule"] = finding.rule ? Json(statement_at(rules, *finding.rule).name) : Json();
    entry["because"] = cause_names(finding, rules);
    entry["minimal"] = finding.minimal;
    entry["unless_missing"] = field_names(finding.unless_missing, rules);
    entry["line"] = line_of(finding, rules);
    if (finding.in_model && !finding.in_model->table.empty()) {
      entry["table"] = finding.in_model->table;
      entry["row"] = finding.in_model->row > 0 ? Json(finding.in_model->row) : Json();
    }
    entry["message"] = describe(finding, rules);
  }
  return json;
}

}  // namespace satbo::report
