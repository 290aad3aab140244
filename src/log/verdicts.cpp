#include "log/verdicts.hpp"

#include "rules/build.hpp"

namespace satbo::log {
namespace {

// The conditions that are counted: two for the whole log, then three for each rule.
constexpr std::size_t kAllRows = 0;
constexpr std::size_t kAcceptedRows = 1;
enum RulePart : std::size_t { kTriggered, kViolated, kUndecided, kRuleParts };

constexpr std::size_t condition_of(std::size_t rule, RulePart part) {
  return 2 + rule * kRuleParts + part;
}

std::vector<rules::Expr> verdict_conditions(const std::vector<rules::Rule>& rules) {
  std::vector<rules::Expr> conditions{rules::truth(true), nullptr};
  std::vector<rules::Expr> passes;
  for (const rules::Rule& rule : rules) {
    // Unlike rules::violation(), these keep the body whole, so that it is evaluated once for all three, and
    // they stop at a precondition that is NULL, as rules::judge() does.
    const auto triggered_and = [&](rules::Op test) {
      rules::Expr outcome = make(test, rules::Type::Boolean, {rule.body});
      if (rules::is_constant(rule.precondition, true)) return outcome;
      return rules::all_of({make(rules::Op::IsTrue, rules::Type::Boolean, {rule.precondition}), outcome});
    };
    const rules::Expr violated = triggered_and(rules::Op::IsFalse);
    conditions.insert(conditions.end(), {rule.precondition, violated, triggered_and(rules::Op::IsNull)});
    passes.push_back(make(rules::Op::Not, rules::Type::Boolean, {violated}));
  }
  conditions[kAcceptedRows] = rules::all_of(passes);
  return conditions;
}

VerdictCounts sort_counts(const std::vector<Count>& counts) {
  VerdictCounts sorted{counts[kAllRows], counts[kAcceptedRows]};
  for (std::size_t rule = 0; condition_of(rule, kTriggered) < counts.size(); ++rule) {
    const Count triggered = counts[condition_of(rule, kTriggered)];
    const Count violated = counts[condition_of(rule, kViolated)];
    sorted.rules.push_back(
        {triggered - violated, violated, sorted.rows - triggered, counts[condition_of(rule, kUndecided)]});
  }
  return sorted;
}

}  // namespace

void VerdictCounts::add(const VerdictCounts& more) {
  rows += more.rows;
  accepted += more.accepted;
  rules.resize(more.rules.size());
  for (std::size_t i = 0; i < rules.size(); ++i) {
    rules[i].pass += more.rules[i].pass;
    rules[i].not_pass += more.rules[i].not_pass;
    rules[i].not_trigger += more.rules[i].not_trigger;
    rules[i].undecided += more.rules[i].undecided;
  }
}

VerdictCounts count_verdicts(const std::vector<rules::Rule>& rules, Log& log) {
  return sort_counts(log.count(verdict_conditions(rules)));
}

Verdicts::Verdicts(const std::vector<rules::Rule>& rules, const Table& table)
    : matches_(table.matches_each(verdict_conditions(rules))) {}

rules::Verdict Verdicts::of(std::size_t rule, std::size_t row) const {
  if (!matches_[condition_of(rule, kTriggered)].test(row)) return rules::Verdict::NotTrigger;
  return matches_[condition_of(rule, kViolated)].test(row) ? rules::Verdict::NotPass : rules::Verdict::Pass;
}

bool Verdicts::accepts(std::size_t row) const {
  return matches_[kAcceptedRows].test(row);
}

VerdictCounts Verdicts::counts() const {
  std::vector<Count> counts;
  counts.reserve(matches_.size());
  for (const Bitmap& rows : matches_) counts.push_back(rows.count());
  return sort_counts(counts);
}

}  // namespace satbo::log
