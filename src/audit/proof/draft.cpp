#include "audit/proof/draft.hpp"

#include <algorithm>
#include <atomic>

#include "audit/proof/targets.hpp"
#include "audit/wording.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;
using rules::Op;

namespace {

double likely_exceptions(const Hole& hole, const Survey& survey) {
  return survey.sample.weight(survey.sample.meeting(precedent_of(hole, survey.rules.schema)));
}

/// A hole in a follower, as one in the chosen field.
Hole as_led_by(const Change& change, const Hole& hole, const Survey& survey) {
  const Expr reached = change.after(hole.region.condition(survey.axes[hole.field].subject()));
  return {change.field,
          hole.conditions,
          {.shape = Region::Shape::Relation, .relation = {.claim = negate(reached)}}};
}

/// A field may stand twice in its follower, and then has no root. A multiple of it takes the follower just
/// past a limit all the same.
std::vector<Expr> multiples_for(const Axis& chosen, const Axis& follower, const Region& region) {
  if (!region.is_limit() || chosen.field.type != rules::Type::Number) return {};
  const Expr ratio = arithmetic(Op::Divide, rules::number(region.bound), follower.subject());
  const Expr factor = arithmetic(region.is_minimum() ? Op::Subtract : Op::Add,
                                 make(Op::Ceil, rules::Type::Number, {ratio}), rules::number(1));
  return {arithmetic(Op::Multiply, chosen.subject(), region.bound == 0 ? rules::number(-1) : factor)};
}

std::optional<Gap> draft_gap(const Survey& survey, Hole hole, const Change& change, Prover& prover,
                             double tolerance) {
  const bool is_led = change.field != hole.field;
  const Hole entry = is_led ? as_led_by(change, hole, survey) : hole;
  std::optional<Attack> attack = prover.narrow(entry, change);
  if (!attack) return std::nullopt;
  const Axis& axis = survey.axes[hole.field];
  const Axis& chosen = survey.axes[change.field];
  const rules::Schema& schema = survey.rules.schema;
  Gap gap{.hole = std::move(hole),
          .precondition = all_of({attack->precondition, attack->unaided}),
          .action = attack->action,
          .proved = attack->proved,
          .avoided = attack->avoided};
  const std::vector<Expr> parts = conjuncts(gap.action);
  const bool capped = parts.size() > 1 &&
                      std::ranges::all_of(parts, [](const Expr& part) { return is_comparison(part->op); });
  gap.kind = kind_of(gap.hole, axis, capped);
  gap.shallow = is_shallow(gap.hole, axis);
  gap.changes_an_amount = axis.role == Role::Amount && gap.kind != Kind::BrokenRelation;
  gap.targets = choose_targets(gap.action, chosen, entry.region, schema,
                               is_led ? multiples_for(chosen, axis, gap.hole.region) : std::vector<Expr>());
  gap.exposure = all_of(
      {gap.precondition,
       has_target(gap.action, chosen, gap.targets,
                  tolerance > 0 || (gap.hole.is_relation() &&
                                    (!survey.is_complete || likely_exceptions(gap.hole, survey) > 0)))});
  gap.short_patch = patch_for(gap.hole, schema);
  gap.patch = {gap.short_patch.name, attack->precondition, negate(gap.action)};
  if (attack->outgrew_hole && !is_led) gap.short_patch = gap.patch;
  if (is_constant(gap.exposure, false) || (survey.is_complete && !survey.sample.meeting(gap.exposure).any()))
    return std::nullopt;
  // The barriers were for the proof; whoever replays or reports it needs only the followers.
  gap.change = std::make_shared<const Change>(
      Change{.field = change.field, .followers = change.followers, .allow = change.allow});
  return gap;
}

/// Where an equation reads the field, a change of it alone can at best use a rounding margin, so that goes
/// after the ones with followers.
std::vector<const Change*> ways_into(const Hole& hole, const Ways& ways) {
  constexpr std::size_t kMostLeading = 3;
  std::vector<const Change*> changes;
  changes.reserve(ways.own.size() + kMostLeading);
  for (const Change& change : ways.own) changes.push_back(&change);
  const bool leaves_out = hole.region.shape == Region::Shape::Missing;
  for (std::size_t i = 0;
       i < std::min(ways.leading.size(), kMostLeading) && !leaves_out && !hole.is_relation(); ++i)
    changes.push_back(&ways.leading[i]);
  // A hole's conditions are on the transaction both before and after.
  std::set<std::size_t> held = hole.fields();
  held.erase(hole.field);
  std::erase_if(changes, [&](const Change* change) {
    return (leaves_out && !change->followers.empty()) ||
           std::ranges::any_of(held, [&](std::size_t field) { return change->moves(field); });
  });
  const auto turn = [&](const Change* change) {
    const bool leaves_a_link = std::ranges::any_of(change->barriers, &Change::Barrier::is_link);
    return std::tuple(change->allow.has_value(), leaves_a_link, !change->is_plain());
  };
  std::ranges::stable_sort(changes, {}, turn);
  return changes;
}

std::vector<Gap> draft_every_way(const Survey& survey, const Hole& hole, Prover& prover, double tolerance) {
  const Ways& ways = survey.ways[hole.field];
  const std::optional<Change> waived =
      hole.waiver ? std::optional(through_allow(ways.own[0], survey.rules, hole.waiver->allow,
                                                std::vector<bool>(survey.rules.rules.size())))
                  : std::nullopt;
  const std::vector<const Change*> changes = waived ? std::vector{&*waived} : ways_into(hole, ways);
  std::vector<Gap> gaps;
  log::Bitmap left =
      changes.size() > 1 ? survey.sample.meeting_all(hole.conditions) : log::Bitmap(survey.sample.size());
  for (const Change* change : changes) {
    // Through an ALLOW the same rows can be taken further, which only a narrower ALLOW stops.
    if (!gaps.empty() && !left.any() && !change->allow) continue;
    std::optional<Gap> gap = draft_gap(survey, hole, *change, prover, tolerance);
    if (!gap) continue;
    gap->is_further_way = !gaps.empty();
    if (changes.size() > 1) {
      const log::Bitmap& covered = survey.sample.meeting(gap->exposure);
      if (gap->is_further_way && count_both(change->allow ? covered : left, covered) == 0) continue;
      left -= covered;
    }
    gaps.push_back(std::move(*gap));
  }
  return gaps;
}

}  // namespace

Drafts draft_gaps(const Survey& survey, const std::vector<Hole>& holes, Provers& provers,
                  const Settings& settings, const Deadline& deadline) {
  // A few more than are wanted, as some will turn out to repeat others.
  constexpr std::size_t kSpare = 5;
  if (settings.top == 0) return {};
  std::vector<const Hole*> widest;
  for (const Hole& hole : holes) {
    if (!hole.is_relation() || likely_exceptions(hole, survey) <= settings.tolerance *
                                                                      static_cast<double>(hole.support + 1) *
                                                                      (1 + 2 * settings.tolerance))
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
    gaps[place] = draft_gap(survey, hole, survey.ways[hole.field].own[0], prover, settings.tolerance);
    if (gaps[place] && (!gaps[place]->shallow || deadline.passed())) ++count;
  });
  Drafts drafts{.has_more = has_more};
  for (std::optional<Gap>& gap : gaps) {
    if (gap) drafts.gaps.push_back(std::move(*gap));
  }
  return drafts;
}

std::vector<std::vector<Gap>> draft_each(const Survey& survey, const std::vector<const Hole*>& holes,
                                         Provers& provers, const Settings& settings) {
  std::vector<std::vector<Gap>> gaps(holes.size());
  provers.for_each(holes, [&](std::size_t place, Prover& prover) {
    gaps[place] = draft_every_way(survey, *holes[place], prover, settings.tolerance);
  });
  return gaps;
}

}  // namespace satbo::audit
