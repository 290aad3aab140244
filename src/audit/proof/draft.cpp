#include "audit/proof/draft.hpp"

#include <algorithm>
#include <map>

#include "audit/proof/targets.hpp"
#include "audit/wording.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;

namespace {

std::optional<Gap> draft_gap(const Survey& survey, Hole hole, Prover& prover, double tolerance) {
  std::optional<Attack> attack = prover.narrow(hole);
  if (!attack) return std::nullopt;
  const Axis& axis = survey.axes[hole.field];
  const rules::Schema& schema = survey.rules.schema;
  Gap gap{.hole = std::move(hole),
          .precondition = attack->precondition,
          .action = attack->action,
          .proved = attack->proved,
          .avoided = attack->avoided};
  const std::vector<Expr> parts = conjuncts(gap.action);
  const bool capped = parts.size() > 1 &&
                      std::ranges::all_of(parts, [](const Expr& part) { return is_comparison(part->op); });
  gap.kind = kind_of(gap.hole, axis, capped);
  gap.shallow = is_shallow(gap.hole, axis);
  gap.changes_an_amount = axis.role == Role::Amount && gap.kind != Kind::BrokenRelation;
  gap.targets = choose_targets(gap.action, axis, gap.hole.region, schema);
  gap.exposure = all_of({gap.precondition, has_target(gap.action, axis, gap.targets, tolerance > 0)});
  gap.short_patch = patch_for(gap.hole, schema);
  gap.patch = {gap.short_patch.name, gap.precondition, negate(gap.action)};
  if (attack->outgrew_hole) gap.short_patch = gap.patch;
  if (is_constant(gap.exposure, false)) return std::nullopt;
  return gap;
}

}  // namespace

std::vector<Gap> draft_gaps(const Survey& survey, std::vector<Hole> holes, Prover& prover,
                            const Settings& settings, const Deadline& deadline) {
  // A few more than are wanted, as some will turn out to repeat others.
  constexpr std::size_t kSpare = 5;
  std::ranges::stable_sort(holes, std::greater(), &Hole::reach);
  std::vector<Gap> gaps;
  std::map<std::size_t, std::size_t> drafted;
  for (Hole& hole : holes) {
    std::size_t& count = drafted[hole.field];
    const bool is_overall = hole.conditions.empty() && hole.region.shape != Region::Shape::Relation;
    if (deadline.passed() ? count >= 3 : !is_overall && count >= settings.top + kSpare) continue;
    std::optional<Gap> gap = draft_gap(survey, std::move(hole), prover, settings.tolerance);
    if (!gap || (survey.is_complete && !survey.sample.meeting(gap->exposure).any())) continue;
    if (!gap->shallow || deadline.passed()) ++count;
    gaps.push_back(std::move(*gap));
  }
  return gaps;
}

Expr support_of(const Hole& hole) {
  const Expr& broken = hole.region.broken;
  return all_of(
      {all_of(hole.conditions), broken ? rules::any_of({broken, negate(broken)}) : rules::truth(true)});
}

Expr precedent_of(const Hole& hole, const rules::Schema& schema) {
  return all_of({all_of(hole.conditions), hole.region.condition(field_ref(schema, hole.field))});
}

std::vector<Expr> questions_for(const Gap& gap, const Survey& survey) {
  return {all_of({survey.accepted, gap.exposure}), all_of({survey.accepted, support_of(gap.hole)}),
          all_of({survey.accepted, rules::any_of({precedent_of(gap.hole, survey.rules.schema),
                                                  all_of({gap.precondition, gap.action})})})};
}

bool settle(Gap& gap, const Count* answers, double tolerance) {
  gap.covered = answers[0];
  if (gap.hole.support > 0)
    gap.hole.expected *= static_cast<double>(answers[1]) / static_cast<double>(gap.hole.support);
  gap.hole.support = answers[1];
  gap.precedents = answers[2];
  return gap.covered > 0 &&
         static_cast<double>(gap.precedents) <= tolerance * static_cast<double>(gap.hole.support) + 1e-9;
}

}  // namespace satbo::audit
