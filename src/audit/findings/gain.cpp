#include "audit/findings/gain.hpp"

#include <algorithm>
#include <utility>

#include "audit/proof/targets.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;

GainFinder::GainFinder(const Survey& survey, std::size_t amount)
    : schema_(survey.rules.schema), amount_(amount) {
  const std::vector<Change>& changes = survey.ways[amount].screens;
  const auto whole = std::ranges::find_if(changes, [](const Change& change) {
    return !change.allow && std::ranges::none_of(change.barriers, &Change::Barrier::is_link);
  });
  const Change& change = whole == changes.end() ? changes[0] : *whole;
  // A limit that is found by ignoring equations may lie beyond one on the fields that they tie it to.
  is_known_ = whole == changes.end() || whole - changes.begin() < std::ssize(survey.ways[amount].own);
  const Expr unless_allowed = negate(change.after(allowance(survey.rules)));
  for (const Change::Barrier& barrier : change.barriers) {
    const Expr violated = rules::all_of({unless_allowed, barrier.violation});
    std::vector<Expr> trigger;
    std::vector<Expr> rejected;
    for (const Expr& part : conjuncts(violated))
      (mentions(part, amount) ? rejected : trigger).push_back(part);
    limits_.emplace_back(all_of(trigger), all_of(rejected));
    inputs_.merge(fields_of(violated));
  }
}

GainFinder::Ceiling GainFinder::ceiling_of(const rules::Row& row) {
  if (!is_known_) return {};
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

std::optional<Gain> GainFinder::between(const rules::Row& before, const rules::Row& after,
                                        std::size_t field) {
  const Ceiling lower = ceiling_of(before);
  const Ceiling higher = ceiling_of(after);
  if (!higher.known || !lower.known || !lower.most || (higher.most && *higher.most <= *lower.most))
    return std::nullopt;
  return Gain{field, after[field], *lower.most, higher.most};
}

std::optional<Gain> GainFinder::of(const Finding& finding) {
  constexpr std::size_t kMostProofs = 12;
  std::optional<Gain> best;
  std::size_t tried = 0;
  for (const Gap* proof : finding.proofs()) {
    const std::size_t field = proof->change->field;
    if (proof->hole.waiver && field != amount_ && !mentions(proof->hole.waiver->allowed, field)) continue;
    const bool raises = proof->hole.region.shape == Region::Shape::Above || proof->hole.is_relation();
    if ((field == amount_ ? !raises : !inputs_.contains(field) || proof->change->moves(amount_)) ||
        ++tried > kMostProofs)
      continue;
    for (std::size_t i = 0; i < proof->tampered.size(); ++i) {
      rules::Row row = proof->tampered[i];
      if (field != amount_) {
        keep_larger(best, between(proof->originals[i], row, field));
        continue;
      }
      const Ceiling after = ceiling_of(row);
      const auto* before = std::get_if<Number>(&proof->originals[i][field]);
      if (!after.known || before == nullptr || (after.most && *after.most <= *before)) continue;
      // A relation may be one that only a smaller amount breaks.
      const rules::Value tampered = std::exchange(row[field], after.most.value_or(Number::decimal(1, -15)));
      if (holds(proof->action, row)) keep_larger(best, Gain{field, tampered, *before, after.most});
    }
  }
  return best;
}

bool keep_larger(std::optional<Gain>& best, const std::optional<Gain>& gain) {
  const auto size = [](const Gain& own) { return std::pair(!own.after, own.after.value_or(0) - own.before); };
  const bool is_larger = gain && (!best || size(*gain) > size(*best));
  if (is_larger) best = gain;
  return is_larger;
}

}  // namespace satbo::audit
