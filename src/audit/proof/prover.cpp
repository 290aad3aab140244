#include "audit/proof/prover.hpp"

#include <algorithm>

#include "audit/proof/tidy.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;

namespace {

/// A solver that holds more rules is slow on every question, and most have nothing to do with any one.
constexpr std::size_t kMostRulesAssumed = 100;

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
    : survey_(survey), listed_(as_accepted(survey.rules)), doubled_(twice(survey.rules.schema)) {
  for (const rules::Rule& rule : survey.rules.rules) {
    violations_.push_back(violation(rule));
    fields_.push_back(fields_of(violations_.back()));
  }
}

bool Prover::never(const std::vector<Expr>& conditions) {
  if (const std::optional<bool> possible = can_all_hold(conditions, doubled_)) return !*possible;
  return unassuming().impossible(conditions);
}

logic::Solver& Prover::unassuming() {
  return any_ ? *any_ : any_.emplace(doubled_);
}

Expr Prover::untouched_rules(const Change& change) const {
  std::vector<Expr> passes;
  for (std::size_t i = 0; i < violations_.size(); ++i) {
    if (std::ranges::none_of(fields_[i], [&](std::size_t field) { return change.moves(field); }))
      passes.push_back(not_true(violations_[i]));
  }
  return all_of(passes);
}

logic::Solver& Prover::accepted() {
  if (accepted_) return *accepted_;
  accepted_.emplace(doubled_);
  if (violations_.size() <= kMostRulesAssumed) accepted_->assume(acceptance(survey_.rules.rules));
  return *accepted_;
}

Expr Prover::background(const std::vector<Expr>& conditions) const {
  if (violations_.size() <= kMostRulesAssumed) return rules::truth(true);
  std::set<std::size_t> fields;
  for (const std::size_t field : fields_of(all_of(conditions))) fields.insert(field % survey_.axes.size());
  std::vector<Expr> passes;
  for (std::size_t i = 0; i < violations_.size(); ++i) {
    if (std::ranges::includes(fields, fields_[i])) passes.push_back(not_true(violations_[i]));
  }
  return all_of(passes);
}

Expr Prover::after(const Expr& expr, std::size_t field) const {
  return substitute(expr, field, field_ref(doubled_, survey_.axes.size() + field));
}

bool Prover::implies(const Expr& first, const Expr& second) {
  return same(first, second) || accepted().impossible({background({first, second}), first, not_true(second)});
}

/// The plain opposite reads better, and loses no row unless the condition can be NULL.
Expr Prover::ruling_out(const Expr& condition, const Hole& hole) const {
  if (condition->op == rules::Op::IsTrue && condition->negated) return condition->args[0];
  bool can_be_null = false;
  for_each_node(condition, [&](const Expr& node) {
    if (node->op == rules::Op::Field) {
      const bool missing_in_log = survey_.profile.fields[node->field].present < survey_.profile.rows;
      can_be_null = can_be_null || (node->field == hole.field ? hole.region.shape == Region::Shape::Missing
                                                              : missing_in_log);
    }
    can_be_null = can_be_null || node->op == rules::Op::Divide || node->op == rules::Op::Remainder ||
                  node->op == rules::Op::ToInteger ||
                  (node->op == rules::Op::Literal && rules::is_null(node->value));
  });
  return can_be_null ? not_true(condition) : negate(condition);
}

std::optional<Expr> Prover::guard_against(const Expr& violation, const Hole& hole,
                                          const std::vector<Expr>& known) {
  const Expr caught = fold_constants(violation);
  if (never(plus(known, {after(caught, hole.field)}))) return std::nullopt;
  std::vector<Expr> on_others;
  std::vector<Expr> on_field;
  for (const Expr& part : conjuncts(caught)) {
    const bool certain = never(plus(known, {not_true(after(part, hole.field))}));
    if (!certain) (mentions(part, hole.field) ? on_field : on_others).push_back(part);
  }
  // Where the rule catches the whole region, the guard belongs in the precondition.
  const bool catches_all =
      on_field.empty() ||
      (!on_others.empty() &&
       never(plus(known, {all_of(on_others), not_true(after(all_of(on_field), hole.field))})));
  return ruling_out(all_of(catches_all ? on_others : plus(on_others, on_field)), hole);
}

std::optional<Attack> Prover::narrow(const Hole& hole, const Change& change) {
  const Expr region = hole.region.condition(survey_.axes[hole.field].subject());
  std::vector<const Change::Barrier*> readers;
  readers.reserve(change.barriers.size());
  for (const Change::Barrier& barrier : change.barriers) readers.push_back(&barrier);
  // Rules on the field alone come first: they narrow the region for the others.
  const auto is_on_field_alone = [&](const Change::Barrier* barrier) {
    return barrier->fields == std::set{hole.field};
  };
  std::stable_partition(readers.begin(), readers.end(), is_on_field_alone);

  const std::vector<Expr> core = plus(hole.conditions, {after(region, hole.field)});
  std::vector<Expr> known = core;
  std::vector<Guard> guards;
  std::vector<Expr> suspects;
  std::vector<Expr> violations;
  std::vector<Expr> near_violations;
  // Many rules share a trigger, such as a product line, that the hole rules out.
  std::unordered_map<Expr, bool, rules::ExprHash, rules::ExprEqual> ruled_out;
  for (const Change::Barrier* barrier : readers) {
    violations.push_back(after(barrier->violation, hole.field));
    if (std::ranges::any_of(conjuncts(violations.back()), [&](const Expr& part) {
          const auto [entry, is_new] = ruled_out.emplace(part, false);
          if (is_new) entry->second = can_all_hold(plus(core, {part}), doubled_) == false;
          return entry->second;
        }))
      continue;
    near_violations.push_back(violations.back());
    const std::optional<Expr> guard = guard_against(barrier->violation, hole, known);
    if (!guard) continue;
    if (is_constant(*guard, false)) return std::nullopt;
    guards.push_back({*guard, barrier->rule});
    suspects.push_back(after(*guard, hole.field));
    if (is_on_field_alone(barrier)) known.push_back(suspects.back());
  }
  const Expr caught = any_of(violations);
  const Expr nearly_caught = any_of(near_violations);
  // A transaction that an ALLOW accepts need pass no rule. That matters unless the change leaves the ALLOW
  // true.
  const bool passed_before = !change.allow && !change.may_lose_allow;
  logic::Solver& solver = passed_before ? accepted() : unassuming();
  const Expr passed = background(plus(core, near_violations));
  const Expr before_accepted =
      passed_before ? passed
                    : rules::any_of({allowance(survey_.rules), violations_.size() <= kMostRulesAssumed
                                                                   ? acceptance(survey_.rules.rules)
                                                                   : passed});
  // Among very many guards, spare ones are sought only once they have been merged by field.
  constexpr std::size_t kMostGuardsSifted = 25;
  if (const auto needed = guards.empty() || guards.size() > kMostGuardsSifted
                              ? std::nullopt
                              : solver.conflict(plus(core, {before_accepted, nearly_caught}), suspects)) {
    std::vector<Guard> kept;
    for (const std::size_t i : *needed) kept.push_back(guards[i]);
    guards = std::move(kept);
  }

  Attack attack{};
  std::vector<Expr> before = hole.conditions;
  std::vector<Expr> action{region};
  for (const Guard& guard : guards) {
    for (const Expr& part : conjuncts(guard.condition))
      (mentions(part, hole.field) ? action : before).push_back(part);
    if (guard.rule && std::ranges::count(attack.avoided, *guard.rule) == 0)
      attack.avoided.push_back(*guard.rule);
  }
  std::ranges::sort(attack.avoided);
  attack.action = all_of(tidy(action, survey_.rules.schema));
  before = tidy(before, guards.empty() || !passed_before ? survey_.rules.schema : listed_);
  for (std::size_t i = before.size(); !guards.empty() && i-- > 0;) {
    std::vector<Expr> others = before;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    const bool is_spare =
        survey_.is_complete && !survey_.sample.meeting_all(plus(others, {attack.action})).any() &&
        solver.impossible({before_accepted, all_of(others), after(attack.action, hole.field), caught});
    if (!is_spare) continue;
    before = std::move(others);
    attack.outgrew_hole = !implies(all_of(before), all_of(hole.conditions));
  }
  attack.precondition = all_of(before);
  // The proof is of the very words that are shown.
  attack.proved = readers.empty() || solver.impossible({before_accepted, attack.precondition,
                                                        after(attack.action, hole.field), caught});
  attack.unaided = change.may_lose_allow ? untouched_rules(change) : rules::truth(true);
  if (change.may_lose_allow &&
      solver.impossible({before_accepted, attack.precondition, negate(attack.unaided)}))
    attack.unaided = rules::truth(true);
  return attack;
}

Prover& Provers::for_field(std::size_t field) {
  std::optional<Prover>& lane = lanes_[field % lanes_.size()];
  return lane ? *lane : lane.emplace(survey_);
}

void Provers::for_each(const std::vector<const Hole*>& holes,
                       const std::function<void(std::size_t, Prover&)>& visit) {
  log::run_in_order(log::thread_count(threads_), lanes_.size(), [&](std::size_t lane) {
    for (std::size_t place = 0; place < holes.size(); ++place) {
      if (holes[place]->field % lanes_.size() == lane) visit(place, for_field(lane));
    }
    return log::Commit();
  });
}

}  // namespace satbo::audit
