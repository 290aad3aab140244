#include "audit/findings/allows.hpp"

#include <algorithm>
#include <numeric>

#include "audit/proof/tidy.hpp"
#include "logic/solver.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;

namespace {

/// Each costs a proof for each of its fields, and lengthens the narrowed ALLOW.
constexpr std::size_t kMostWaivedRules = 40;
/// Whoever wrote a rule meant it, and an ALLOW is seldom meant to waive them all.
constexpr double kBeliefOfAWaiver = 0.9;

bool is_never_null(const Expr& expr, const rules::Schema& schema) {
  if (expr->op == Op::IsNull || expr->op == Op::IsTrue || expr->op == Op::IsFalse) return true;
  if (expr->op == Op::Field) return !schema[expr->field].nullable;
  if (expr->op == Op::Literal) return !rules::is_null(expr->value);
  return expr->op != Op::Divide && expr->op != Op::Remainder && expr->op != Op::ToInteger &&
         std::ranges::all_of(expr->args, [&](const Expr& arg) { return is_never_null(arg, schema); });
}

/// True or NULL where the rule gives no Not Pass, and else false.
Expr demand_of(const rules::Rule& rule) {
  return rules::any_of({negate(rule.precondition), rule.body});
}

Hole waiver_hole(std::size_t field, const std::shared_ptr<const Waiver>& waiver, const Expr& used,
                 const Survey& survey) {
  std::vector<Expr> own;
  Hole hole{.field = field, .waiver = waiver};
  for (const Expr& part : conjuncts(used)) (mentions(part, field) ? own : hole.conditions).push_back(part);
  const Expr& subject = survey.axes[field].subject();
  hole.region = {.shape = Region::Shape::Relation,
                 .relation = {.form = Relation::Form::Waived,
                              .subject = subject,
                              .other = subject,
                              .claim = negate(all_of(own))}};
  hole.support = survey.sample.meeting_all(hole.conditions).count();
  return hole;
}

}  // namespace

std::vector<Lead> waived_rules(const Survey& survey, const std::vector<std::size_t>& fields) {
  const rules::RuleSet& set = survey.rules;
  std::vector<std::size_t> order(set.rules.size());
  std::iota(order.begin(), order.end(), 0);
  // The limits on money come first, and a rule for all traffic before one for a part.
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t rule) {
    return std::pair(survey.amount && mentions(set.rules[rule].body, *survey.amount),
                     is_constant(set.rules[rule].precondition, true));
  });
  std::vector<Lead> leads;
  for (std::size_t allow = 0; allow < set.allows.size(); ++allow) {
    const std::size_t first = leads.size();
    for (const std::size_t rule : order) {
      const Expr used = rules::all_of({set.allows[allow].body, violation(set.rules[rule])});
      if (!survey.kept_under_allow[allow][rule] || leads.size() - first == kMostWaivedRules ||
          can_all_hold({used}, set.schema) == false)
        continue;
      const auto waiver =
          std::make_shared<const Waiver>(Waiver{allow, set.allows[allow].name, set.rules[rule].name,
                                                set.allows[allow].body, demand_of(set.rules[rule])});
      Lead lead{Topic::Override, {}, kBeliefOfAWaiver};
      for (const std::size_t field : fields_of(used)) {
        if (std::ranges::binary_search(fields, field))
          lead.holes.push_back(waiver_hole(field, waiver, used, survey));
      }
      std::erase_if(lead.holes, [&](const Hole& hole) { return survey.is_complete && hole.support == 0; });
      if (!lead.holes.empty()) leads.push_back(std::move(lead));
    }
  }
  return leads;
}

std::vector<rules::Rule> narrowed_allows(const rules::RuleSet& set, const std::vector<rules::Rule>& patches) {
  std::vector<rules::Rule> narrowed;
  if (set.allows.empty()) return narrowed;
  logic::Solver solver(set.schema);
  for (const rules::Rule& allow : set.allows) {
    std::vector<Expr> parts{allow.body};
    for (const rules::Rule& patch : patches) {
      for (const Expr& demand :
           conjuncts(same(patch.precondition, allow.body) ? patch.body : demand_of(patch))) {
        if (!solver.impossible({allow.body, negate(demand)}))
          parts.push_back(is_never_null(demand, set.schema) ? demand : not_false(demand));
      }
    }
    if (parts.size() > 1) narrowed.emplace_back(allow).body = all_of(parts);
  }
  return narrowed;
}

}  // namespace satbo::audit
