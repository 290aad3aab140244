#include "audit/harden/selection.hpp"

#include <algorithm>
#include <map>

#include "audit/holes/openings.hpp"
#include "audit/wording.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Op;
using Shape = Region::Shape;

namespace {

/// About this share of the rows beyond a limit lies within its headroom.
constexpr double kHeadroomShare = 0.2;

Patch patch_of(const Trial& trial, const Hole& hole, const Survey& survey) {
  return {patch_for(hole, survey.rules.schema),
          {trial},
          hole.reach / static_cast<double>(survey.profile.all_rows)};
}

double open_rows(const Hole& hole, const Survey& survey, const std::vector<rules::Rule>& rules) {
  const log::Bitmap open = Openings(survey.sample, survey.axes[hole.field], rules).into(hole.region);
  return static_cast<double>(count_both(open, survey.sample.meeting_all(hole.conditions)));
}

/// "Above 100, never this category" says what "this category, never above 110" says, without the headroom.
bool mirrors_a_limit(const Hole& hole, const Survey& survey) {
  return !survey.axes[hole.field].has_bounds() &&
         std::ranges::any_of(hole.conditions, [&](const Expr& condition) {
           const std::optional<std::size_t> field = plainly_tested_field(condition);
           return field && survey.axes[*field].role == Role::Amount && condition->op >= Op::Less &&
                  condition->op <= Op::GreaterEqual;
         });
}

/// "Above 100, it must be verified" is the rule itself, so it goes before the limit that mirrors it.
bool is_step_up(const Hole& hole, const Survey& survey) {
  return survey.rules.schema[hole.field].type == rules::Type::Boolean &&
         hole.region.shape != Shape::Missing && mirrors_a_limit(hole, survey);
}

bool is_listed(const rules::Rule& rule, const std::vector<rules::Rule>& rules) {
  return std::ranges::any_of(
      rules, [&](const rules::Rule& other) { return same(violation(rule), violation(other)); });
}

/// `x IS NOT NULL AND x BETWEEN 0 AND 500`
Patch merge(const std::vector<Patch>& patches, const Survey& survey) {
  Patch merged = patches[0];
  if (patches.size() == 1) return merged;
  std::vector<Expr> parts;
  merged.trials.clear();
  for (const Patch& patch : patches) {
    parts.push_back(patch.rule.body);
    merged.trials.push_back(patch.trials[0]);
    merged.coverage = std::max(merged.coverage, patch.coverage);
  }
  std::ranges::stable_sort(parts, {}, [](const Expr& part) {
    return part->op == Op::IsNull ? 0 : part->op == Op::Greater || part->op == Op::GreaterEqual ? 1 : 2;
  });
  const auto low = std::ranges::find(parts, Op::GreaterEqual, &rules::Node::op);
  const auto high = std::ranges::find(parts, Op::LessEqual, &rules::Node::op);
  if (low != parts.end() && high != parts.end()) {
    *low = make(Op::Between, rules::Type::Boolean, {(*low)->args[0], (*low)->args[1], (*high)->args[1]});
    parts.erase(high);
  }
  merged.rule.body = all_of(parts);
  merged.rule.name = rule_name("valid " + survey.rules.schema[merged.trials[0].hole.field].name);
  return merged;
}

}  // namespace

std::vector<Patch> select_patches(const std::vector<Trial>& trials, const Survey& survey) {
  std::vector<const Trial*> order;
  for (const Trial& trial : trials) {
    if (trial.verdict != Trial::Verdict::Dropped) order.push_back(&trial);
  }
  std::ranges::stable_sort(order, {}, [&](const Trial* trial) {
    return std::tuple(!is_step_up(trial->hole, survey), mirrors_a_limit(trial->hole, survey),
                      trial->hole.conditions.size(), -trial->hole.reach);
  });
  std::vector<rules::Rule> rules = survey.rules.rules;
  std::vector<rules::Rule> relations;
  std::vector<Patch> patches;
  std::map<std::size_t, std::vector<Patch>> shallow;
  for (const Trial* trial : order) {
    const Hole& hole = trial->hole;
    Patch patch = patch_of(*trial, hole, survey);
    if (hole.region.shape == Shape::Relation) {
      // Kept out of `rules`: two fields can still be changed together, so each one's limits stay useful.
      if (is_listed(patch.rule, rules) || is_listed(patch.rule, relations)) continue;
      relations.push_back(patch.rule);
    } else {
      const double open = open_rows(hole, survey, rules);
      if (open == 0 || (!hole.conditions.empty() && 2 * open < open_rows(hole, survey, survey.rules.rules)))
        continue;
      const auto support = static_cast<double>(survey.sample.meeting_all(hole.conditions).count());
      if (mirrors_a_limit(hole, survey) && open < kHeadroomShare * support) continue;
      rules.push_back(patch.rule);
    }
    (is_shallow(hole, survey.axes[hole.field]) ? shallow[hole.field] : patches).push_back(std::move(patch));
  }
  std::ranges::stable_sort(patches, std::greater(), &Patch::coverage);
  for (const auto& [field, parts] : shallow) patches.push_back(merge(parts, survey));
  return patches;
}

std::vector<Patch> dropped_patches(const std::vector<Trial>& trials, const Survey& survey) {
  std::vector<rules::Rule> seen;
  std::vector<Patch> patches;
  for (const Trial& trial : trials) {
    Patch patch = patch_of(trial, trial.learnt, survey);
    if (trial.verdict != Trial::Verdict::Dropped || is_listed(patch.rule, seen)) continue;
    seen.push_back(patch.rule);
    patches.push_back(std::move(patch));
  }
  return patches;
}

}  // namespace satbo::audit
