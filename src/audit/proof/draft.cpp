#include "audit/proof/draft.hpp"

#include <algorithm>
#include <atomic>

#include "audit/proof/targets.hpp"
#include "audit/wording.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;

namespace {

double exceptions_in_sample(const Hole& hole, const Survey& survey) {
  return static_cast<double>(survey.sample.meeting(precedent_of(hole, survey.rules.schema)).count());
}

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
  gap.exposure = all_of(
      {gap.precondition,
       has_target(gap.action, axis, gap.targets,
                  tolerance > 0 || (gap.hole.is_relation() &&
                                    (!survey.is_complete || exceptions_in_sample(gap.hole, survey) > 0)))});
  gap.short_patch = patch_for(gap.hole, schema);
  gap.patch = {gap.short_patch.name, gap.precondition, negate(gap.action)};
  if (attack->outgrew_hole) gap.short_patch = gap.patch;
  if (is_constant(gap.exposure, false) || (survey.is_complete && !survey.sample.meeting(gap.exposure).any()))
    return std::nullopt;
  return gap;
}

}  // namespace

Drafts draft_gaps(const Survey& survey, const std::vector<Hole>& holes, Provers& provers,
                  const Settings& settings, const Deadline& deadline) {
  // A few more than are wanted, as some will turn out to repeat others.
  constexpr std::size_t kSpare = 5;
  if (settings.top == 0) return {};
  std::vector<const Hole*> widest;
  for (const Hole& hole : holes) {
    if (!hole.is_relation() ||
        survey.sample_scale() * exceptions_in_sample(hole, survey) <=
            settings.tolerance * static_cast<double>(hole.support + 1) * (1 + 2 * settings.tolerance))
      widest.push_back(&hole);
  }
  std::ranges::stable_sort(widest, std::greater(), &Hole::reach);
  std::vector<std::optional<Gap>> gaps(widest.size());
  std::vector<std::size_t> drafted(survey.axes.size());
  std::atomic<bool> has_more = false;
  provers.for_each(widest, [&](std::size_t place, Prover& prover) {
    const Hole& hole = *widest[place];
    std::size_t& count = drafted[hole.field];
    const bool is_overall = hole.conditions.empty() && !hole.is_relation();
    if (deadline.passed() ? count >= 3 : !is_overall && count >= settings.top + kSpare) {
      has_more = true;
      return;
    }
    gaps[place] = draft_gap(survey, hole, prover, settings.tolerance);
    if (gaps[place] && (!gaps[place]->shallow || deadline.passed())) ++count;
  });
  Drafts drafts{.has_more = has_more};
  for (std::optional<Gap>& gap : gaps) {
    if (gap) drafts.gaps.push_back(std::move(*gap));
  }
  return drafts;
}

std::vector<std::optional<Gap>> draft_each(const Survey& survey, const std::vector<const Hole*>& holes,
                                           Provers& provers, const Settings& settings) {
  std::vector<std::optional<Gap>> gaps(holes.size());
  provers.for_each(holes, [&](std::size_t place, Prover& prover) {
    gaps[place] = draft_gap(survey, *holes[place], prover, settings.tolerance);
  });
  return gaps;
}

std::vector<Expr> questions_for(const Gap& gap, const Survey& survey) {
  return {all_of({survey.accepted, gap.exposure}), all_of({survey.accepted, support_of(gap.hole)}),
          all_of({survey.accepted, rules::any_of({precedent_of(gap.hole, survey.rules.schema),
                                                  all_of({gap.precondition, gap.action})})})};
}

bool settle(Gap& gap, const Count* answers) {
  gap.covered = answers[0];
  if (gap.hole.support > 0)
    gap.hole.expected *= static_cast<double>(answers[1]) / static_cast<double>(gap.hole.support);
  gap.hole.support = answers[1];
  gap.precedents = answers[2];
  return gap.covered > 0;
}

bool is_unprecedented(const Gap& gap, double tolerance) {
  return static_cast<double>(gap.precedents) <= tolerance * static_cast<double>(gap.hole.support) + 1e-9;
}

}  // namespace satbo::audit
