#include "audit/proof/prover.hpp"

#include <algorithm>

#include "audit/proof/tidy.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;

namespace {

rules::Schema twice(const rules::Schema& schema) {
  rules::Schema both = schema;
  both.insert(both.end(), schema.begin(), schema.end());
  return both;
}

/// With the lists that the rules enforce, so that "none of the others" can be said by name.
rules::Schema as_accepted(const rules::RuleSet& rules) {
  rules::Schema schema = rules.schema;
  for (const rules::Rule& rule : rules.rules) {
    const rules::Node& body = *rule.body;
    if (!is_constant(rule.precondition, true) || body.op != rules::Op::In || body.negated ||
        !plainly_tested_field(rule.body))
      continue;
    std::vector<rules::Value> values;
    for (std::size_t i = 1; i < body.args.size(); ++i) values.push_back(body.args[i]->value);
    if (std::ranges::none_of(values, rules::is_null)) schema[body.args[0]->field].allowed = std::move(values);
  }
  return schema;
}

std::vector<Expr> plus(std::vector<Expr> conditions, const std::vector<Expr>& more) {
  conditions.insert(conditions.end(), more.begin(), more.end());
  return conditions;
}

}  // namespace

Prover::Prover(const Survey& survey)
    : survey_(survey),
      listed_(as_accepted(survey.rules)),
      doubled_(twice(survey.rules.schema)),
      any_(doubled_),
      accepted_(doubled_) {
  accepted_.assume(acceptance(survey.rules.rules));
}

Expr Prover::after(const Expr& expr, std::size_t field) const {
  return substitute(expr, field, field_ref(doubled_, survey_.axes.size() + field));
}

bool Prover::implies(const Expr& first, const Expr& second) {
  return same(first, second) || accepted_.impossible({first, not_true(second)});
}

/// The plain opposite reads better, and loses no row unless the condition can be NULL.
Expr Prover::ruling_out(const Expr& condition, const Hole& hole) const {
  bool can_be_null = false;
  for_each_node(condition, [&](const Expr& node) {
    if (node->op == rules::Op::Field) {
      const bool missing_in_log = survey_.profile.fields[node->field].present < survey_.profile.rows;
      can_be_null = can_be_null || (node->field == hole.field ? hole.region.shape == Region::Shape::Missing
                                                              : missing_in_log);
    }
    can_be_null = can_be_null || node->op == rules::Op::Divide ||
                  (node->op == rules::Op::Literal && rules::is_null(node->value));
  });
  return can_be_null ? not_true(condition) : negate(condition);
}

std::optional<Expr> Prover::guard_against(const rules::Rule& rule, const Hole& hole,
                                          const std::vector<Expr>& known) {
  const Expr caught = fold_constants(violation(rule));
  if (any_.impossible(plus(known, {after(caught, hole.field)}))) return std::nullopt;
  std::vector<Expr> on_others;
  std::vector<Expr> on_field;
  for (const Expr& part : conjuncts(caught)) {
    const bool certain = any_.impossible(plus(known, {not_true(after(part, hole.field))}));
    if (!certain) (mentions(part, hole.field) ? on_field : on_others).push_back(part);
  }
  // Where the rule catches the whole region, the guard belongs in the precondition.
  const bool catches_all =
      on_field.empty() ||
      (!on_others.empty() &&
       any_.impossible(plus(known, {all_of(on_others), not_true(after(all_of(on_field), hole.field))})));
  return ruling_out(all_of(catches_all ? on_others : plus(on_others, on_field)), hole);
}

bool Prover::is_spare(const Expr& precondition, const Expr& action, const Expr& caught, std::size_t field) {
  return survey_.is_complete && !survey_.sample.meeting_all({precondition, action}).any() &&
         accepted_.impossible({precondition, after(action, field), caught});
}

std::optional<Attack> Prover::narrow(const Hole& hole) {
  const std::vector<rules::Rule>& rules = survey_.rules.rules;
  const Expr region = hole.region.condition(survey_.axes[hole.field].subject());
  std::vector<std::size_t> readers;
  std::vector<Expr> violations;
  for (std::size_t i = 0; i < rules.size(); ++i) {
    if (!mentions(rules[i], hole.field)) continue;
    readers.push_back(i);
    violations.push_back(after(violation(rules[i]), hole.field));
  }
  // Rules on the field alone come first: they narrow the region for the others.
  std::stable_partition(readers.begin(), readers.end(),
                        [&](std::size_t i) { return fields_of(violation(rules[i])).size() == 1; });

  const std::vector<Expr> core = plus(hole.conditions, {after(region, hole.field)});
  std::vector<Expr> known = core;
  std::vector<Guard> guards;
  std::vector<Expr> suspects;
  for (const std::size_t i : readers) {
    const std::optional<Expr> guard = guard_against(rules[i], hole, known);
    if (!guard) continue;
    if (is_constant(*guard, false)) return std::nullopt;
    guards.push_back({*guard, i});
    suspects.push_back(after(*guard, hole.field));
    if (fields_of(violation(rules[i])).size() == 1) known.push_back(suspects.back());
  }
  const Expr caught = any_of(violations);
  // Among very many guards, spare ones are sought only once they have been merged by field.
  constexpr std::size_t kMostGuardsSifted = 25;
  if (const auto needed = guards.empty() || guards.size() > kMostGuardsSifted
                              ? std::nullopt
                              : accepted_.conflict(plus(core, {caught}), suspects)) {
    std::vector<Guard> kept;
    for (const std::size_t i : *needed) kept.push_back(guards[i]);
    guards = std::move(kept);
  }

  Attack attack{};
  std::vector<Expr> before = hole.conditions;
  std::vector<Expr> change{region};
  for (const Guard& guard : guards) {
    for (const Expr& part : conjuncts(guard.condition))
      (mentions(part, hole.field) ? change : before).push_back(part);
    attack.avoided.push_back(guard.rule);
  }
  std::ranges::sort(attack.avoided);
  attack.action = all_of(tidy(change, survey_.rules.schema));
  before = tidy(before, guards.empty() ? survey_.rules.schema : listed_);
  for (std::size_t i = before.size(); !guards.empty() && i-- > 0;) {
    std::vector<Expr> others = before;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    if (!is_spare(all_of(others), attack.action, caught, hole.field)) continue;
    before = std::move(others);
    attack.outgrew_hole = !implies(all_of(before), all_of(hole.conditions));
  }
  attack.precondition = all_of(before);
  // The proof is of the very words that are shown.
  attack.proved = readers.empty() ||
                  accepted_.impossible({attack.precondition, after(attack.action, hole.field), caught});
  return attack;
}

}  // namespace satbo::audit
