#include "review/outcomes.hpp"

#include <algorithm>

#include "audit/findings/stake.hpp"
#include "audit/survey/main_amount.hpp"
#include "rules/build.hpp"

namespace satbo::review {

using rules::Expr;

LabelledChange weigh_change(const rules::RuleSet& before, const rules::RuleSet& after, log::Log& log,
                            const Expr& bad, std::optional<std::size_t> amount) {
  constexpr std::size_t kRowsForTheAmount = 2'000;
  constexpr std::size_t kMostRowsFetched = 200'000;
  const Expr passed = acceptance(before);
  std::vector<Labelled> parts(2);
  std::vector<Expr> conditions{rules::all_of({passed, not_true(acceptance(after))}),
                               rules::all_of({not_true(passed), acceptance(after)})};
  const std::vector<rules::Rule> old = statements_of(before);
  for (const rules::Rule& rule : statements_of(after)) {
    const auto is_it = [&](const rules::Rule& other) {
      return other.effect == rule.effect && same(violation(other), violation(rule));
    };
    if (rule.effect == rules::Effect::Allow || std::ranges::any_of(old, is_it)) continue;
    parts.push_back({rule.name});
    const Expr overridden = rule.effect == rules::Effect::Reject ? allowance(after) : rules::truth(false);
    conditions.push_back(rules::all_of({passed, violation(rule), not_true(overridden)}));
  }
  std::vector<Expr> questions;
  for (const Expr& condition : conditions)
    questions.insert(questions.end(),
                     {rules::all_of({condition, bad}), rules::all_of({condition, not_true(bad)})});
  questions.insert(questions.end(), {any_of(conditions), rules::truth(true)});
  const std::vector<log::Count> counts = log.count(questions);
  if (!amount)
    amount = audit::find_main_amount(after, log.sample(rules::truth(true), counts.back(), kRowsForTheAmount));
  const std::shared_ptr<log::Table> rows = log.sample(any_of(conditions), counts[counts.size() - 2],
                                                      log.is_remote() ? kMostRowsFetched : SIZE_MAX);
  for (std::size_t i = 0; i < 2 * parts.size(); ++i) {
    const log::Bitmap own = rows->matches(questions[i]);
    audit::Tally& tally = i % 2 == 0 ? parts[i / 2].bad : parts[i / 2].good;
    if (own.any())
      tally = audit::tally_of(*rows, own, amount,
                              static_cast<double>(counts[i]) / static_cast<double>(own.count()));
    tally.rows = counts[i];
  }
  return {after.schema, amount, parts[0], parts[1], {parts.begin() + 2, parts.end()}};
}

}  // namespace satbo::review
