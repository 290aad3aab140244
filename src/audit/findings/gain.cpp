#include "audit/findings/gain.hpp"

#include <algorithm>

#include "audit/proof/targets.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;

GainFinder::GainFinder(const rules::RuleSet& rules, std::size_t amount)
    : schema_(rules.schema), amount_(amount) {
  for (const rules::Rule& rule : rules.rules) {
    if (!mentions(rule, amount)) continue;
    std::vector<Expr> trigger;
    std::vector<Expr> rejected;
    for (const Expr& part : conjuncts(violation(rule)))
      (mentions(part, amount) ? rejected : trigger).push_back(part);
    limits_.emplace_back(all_of(trigger), all_of(rejected));
    inputs_.merge(fields_of(violation(rule)));
  }
}

GainFinder::Ceiling GainFinder::ceiling_of(const rules::Row& row) {
  std::vector<Expr> active;
  for (const auto& [trigger, rejected] : limits_) {
    if (!holds(trigger, row)) continue;
    Expr fixed = rejected;
    for (const std::size_t field : fields_of(rejected)) {
      if (field != amount_) fixed = substitute(fixed, field, rules::literal(row[field], schema_[field].type));
    }
    active.push_back(fold_constants(fixed));
  }
  const Expr rejected = any_of(active);
  if (active.empty()) return {true};
  if (const auto found = known_.find(rejected); found != known_.end()) return found->second;

  // The most lies at a root of some rule, or a step below it. The solver confirms that nothing above passes.
  const rules::Field& field = schema_[amount_];
  std::set<Number, std::greater<>> candidates{0};
  for (const Expr& root : roots_of(rejected, amount_)) {
    const auto* value = std::get_if<Number>(&root->value);
    if (value == nullptr) continue;
    const Number on_grid = (*value / field.step()).floor() * field.step();
    candidates.insert({on_grid, on_grid - field.step()});
  }
  if (!solver_) solver_.emplace(schema_);
  const Expr amount = field_ref(schema_, amount_);
  Ceiling& ceiling = known_[rejected];
  if (solver_->impossible({compare(rules::Op::Greater, amount, *candidates.begin()), rejected}))
    return ceiling = {true};
  rules::Row changed = row;
  for (const Number& candidate : candidates) {
    changed[amount_] = candidate;
    if (holds(rejected, changed)) continue;
    return ceiling = {
               solver_->impossible({compare(rules::Op::Greater, amount, candidate), not_true(rejected)}),
               candidate};
  }
  return ceiling;
}

std::optional<Gain> GainFinder::of(const Finding& finding) {
  constexpr std::size_t kMostProofs = 12;
  std::optional<Gain> best;
  std::size_t tried = 0;
  for (const Gap* proof : finding.proofs()) {
    const std::size_t field = proof->field();
    const bool raises =
        field == amount_ && (proof->hole.region.shape == Region::Shape::Above || proof->hole.is_relation());
    if ((field == amount_ ? !raises : !inputs_.contains(field)) || ++tried > kMostProofs) continue;
    for (std::size_t i = 0; i < proof->tampered.size(); ++i) {
      rules::Row row = proof->tampered[i];
      const Ceiling after = ceiling_of(row);
      Gain gain{field, row[field], 0, after.most};
      if (field == amount_) {
        // A relation may be one that only a smaller amount breaks.
        row[field] = after.most.value_or(Number::decimal(1, -15));
        if (!holds(proof->action, row) || rules::is_null(proof->originals[i])) continue;
      }
      row[field] = proof->originals[i];
      const Ceiling before = field == amount_ ? Ceiling{true, std::get<Number>(row[field])} : ceiling_of(row);
      if (!after.known || !before.known || !before.most || (after.most && *after.most <= *before.most))
        continue;
      gain.before = *before.most;
      const auto size = [](const Gain& own) {
        return std::pair(!own.after, own.after.value_or(0) - own.before);
      };
      if (!best || size(gain) > size(*best)) best = gain;
    }
  }
  return best;
}

}  // namespace satbo::audit
