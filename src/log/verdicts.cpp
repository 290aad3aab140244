#include "log/verdicts.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"

namespace satbo::log {

using rules::Expr;

VerdictPlan::VerdictPlan(const rules::RuleSet& set)
    : rule_count_(set.rules.size()),
      watch_count_(set.watches.size()),
      conditions_(kWatched + 1, rules::truth(true)) {
  const Expr passed = add_rules(set.rules);
  const Expr silent = add_rules(set.watches);
  for (const rules::Rule& allow : set.allows) {
    const std::size_t met = add(allow.body);
    places_.push_back({met, add(rules::all_of({allow.body, negate(passed)})), met});
  }
  for (const Expr& derived : set.definitions.fields)
    disagreements_.push_back(add(disagreement(derived, set.schema)));
  conditions_[kAccepted] = rules::any_of({allowance(set), passed});
  conditions_[kWatched] = rules::all_of({conditions_[kAccepted], negate(silent)});
}

std::size_t VerdictPlan::add(Expr condition) {
  conditions_.push_back(std::move(condition));
  return conditions_.size() - 1;
}

Expr VerdictPlan::add_rules(const std::vector<rules::Rule>& rules) {
  std::vector<Expr> passes;
  for (const rules::Rule& rule : rules) {
    // Unlike rules::violation(), these keep the body whole, so that it is evaluated once for all three, and
    // they stop at a precondition that is NULL, as rules::judge() does.
    const auto triggered_and = [&](rules::Op test) {
      Expr outcome = make(test, rules::Type::Boolean, {rule.body});
      if (rules::is_constant(rule.precondition, true)) return outcome;
      return rules::all_of({make(rules::Op::IsTrue, rules::Type::Boolean, {rule.precondition}), outcome});
    };
    const Expr violated = triggered_and(rules::Op::IsFalse);
    places_.push_back({add(rule.precondition), add(violated), add(triggered_and(rules::Op::IsNull))});
    passes.push_back(make(rules::Op::Not, rules::Type::Boolean, {violated}));
  }
  return rules::all_of(passes);
}

VerdictCounts VerdictPlan::sort(const std::vector<Count>& counts) const {
  VerdictCounts sorted{counts[kAllRows], counts[kAccepted], counts[kWatched]};
  for (std::size_t statement = 0; statement < places_.size(); ++statement) {
    const Count triggered = counts[places_[statement].triggered];
    const Count hits = counts[places_[statement].hit];
    if (statement >= rule_count_ + watch_count_) {
      sorted.allows.push_back({triggered, hits});
    } else {
      (statement < rule_count_ ? sorted.rules : sorted.watches)
          .push_back({triggered - hits, hits, sorted.rows - triggered, counts[places_[statement].undecided]});
    }
  }
  for (const std::size_t place : disagreements_) sorted.disagreeing.push_back(counts[place]);
  return sorted;
}

void warn_of_disagreement(const rules::RuleSet& set, const std::vector<Count>& rows, const Notices& notices) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const rules::Node& derived = *set.definitions.fields[i];
    if (rows[i] == 0) continue;
    notices.warn(fmt::format(
        "{}:{}: the log's column '{}' differs from the computed value in {}. The computed one counts; "
        "check --disagreeing lists them",
        set.source.file(), set.source.line_in_file(derived.offset), derived.name, count_of(rows[i], "row")));
  }
}

VerdictCounts count_verdicts(const rules::RuleSet& set, Log& log) {
  const VerdictPlan plan(set);
  return plan.sort(log.count(plan.conditions()));
}

Verdicts::Verdicts(const VerdictPlan& plan, const Table& table)
    : plan_(plan), matches_(table.matches_each(plan.conditions())) {}

rules::Verdict Verdicts::of(std::size_t statement, std::size_t row) const {
  const VerdictPlan::Places& places = plan_.places(statement);
  if (!matches_[places.triggered].test(row)) return rules::Verdict::NotTrigger;
  return matches_[places.hit].test(row) ? rules::Verdict::NotPass : rules::Verdict::Pass;
}

void Verdicts::add_to(std::vector<Count>& counts) const {
  for (std::size_t i = 0; i < matches_.size(); ++i) counts[i] += matches_[i].count();
}

}  // namespace satbo::log
