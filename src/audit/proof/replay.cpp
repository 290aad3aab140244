#include "audit/proof/replay.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "audit/proof/targets.hpp"
#include "log/pipeline.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

constexpr std::size_t kRowsReplayed = 24;
constexpr std::size_t kRowsKept = kRowsReplayed;
constexpr std::size_t kPrecedentsListed = 1000;

/// The statements that the change could upset, found afresh so that a fault in its barriers shows.
rules::RuleSet readers_of(const Change& change, const rules::RuleSet& set) {
  rules::RuleSet readers{.allows = set.allows};
  std::ranges::copy_if(set.rules, std::back_inserter(readers.rules), [&](const rules::Rule& rule) {
    return !set.allows.empty() || !change.followers.empty() || mentions(rule, change.field);
  });
  return readers;
}

/// Returns false if a rule catches the change.
bool replay_on(Gap& gap, const Sample& sample, const rules::RuleSet& rules, bool numbered) {
  const std::vector<std::size_t> rows = sample.meeting(gap.exposure).indices();
  // An unproved gap rests on the rows alone, so it is tried on all of them.
  const std::size_t stride = gap.proved ? rows.size() / kRowsReplayed + 1 : 1;
  const Change& change = *gap.change;
  const rules::RuleSet readers = readers_of(change, rules);
  const Expr allowed = change.allow ? rules::truth(false) : allowance(rules);
  for (std::size_t i = 0; i < rows.size(); i += stride) {
    const rules::Row row = sample.table()->row(rows[i]);
    if (!accepts(i == 0 ? rules : readers, row) || !holds(gap.precondition, row))
      throw std::logic_error("a row was miscounted for " + print(gap.patch));
    const std::vector<rules::Value> values =
        changes_of(row, gap.action, change.field, rules.schema, gap.targets);
    for (const rules::Value& value : values) {
      rules::Row changed = change.applied_to(row, value);
      const bool fits = std::ranges::all_of(change.followers, [&](const Change::Follower& follower) {
        return rules.schema[follower.field].can_carry(changed[follower.field]);
      });
      if (!fits || !accepts(readers, changed) || judge(gap.patch, changed) != rules::Verdict::NotPass) {
        if (gap.proved) throw std::logic_error("a proved gap failed its replay: " + print(gap.patch));
        return false;
      }
      // The best example is one that the patch stops as it stands, in spite of any ALLOW.
      if (gap.example.row.empty() || (holds(allowed, gap.example.changed) && !holds(allowed, changed)))
        gap.example = {numbered ? std::optional(sample.table()->row_number(rows[i])) : std::nullopt, row,
                       changed};
      if (value == values[gap.tampered.size() % values.size()] &&
          gap.tampered.size() < std::min(kRowsKept, i / stride + 1)) {
        gap.tampered.push_back(std::move(changed));
        gap.originals.push_back(row);
      }
    }
  }
  return true;
}

void find_nearest(Gap& gap, const Survey& survey) {
  const Region& region = gap.hole.region;
  if (!survey.is_complete || !region.is_limit() || region.bound == 0) return;
  const Axis& axis = survey.axes[gap.field()];
  std::optional<std::size_t> best;
  const log::Bitmap rows = survey.sample.meeting_all(gap.hole.conditions) -
                           survey.sample.meeting(region.condition(axis.subject()));
  rows.for_each([&](std::size_t row) {
    if (!std::isnan(axis.sample[row]) &&
        (!best || (axis.sample[row] - axis.sample[*best]) * region.direction() > 0))
      best = row;
  });
  if (best) gap.nearest = survey.sample.table()->value(*best, gap.field());
}

/// Chance is for the values that the action leaves, which may be few of the hole's.
void narrow_chance(Gap& gap, const Survey& survey) {
  if (gap.hole.is_relation() || gap.avoided.empty() || gap.change->field != gap.field()) return;
  std::vector<Expr> own = conjuncts(gap.action);
  std::erase_if(own, [](const Expr& part) { return fields_of(part).size() > 1; });
  const auto whole = static_cast<double>(
      survey.sample.meeting(gap.hole.region.condition(survey.axes[gap.field()].subject())).count());
  if (whole > 0)
    gap.hole.expected *= std::min(1.0, static_cast<double>(survey.sample.meeting_all(own).count()) / whole);
}

void find_segments(Gap& gap, const Survey& survey) {
  constexpr std::size_t kShown = 3;
  const log::Bitmap& rows = survey.sample.meeting(gap.exposure);
  for (const Expr& part : conjuncts(gap.patch.precondition)) {
    const std::set<std::size_t> fields = fields_of(part);
    if (fields.size() != 1 || part->op == rules::Op::Equal || !gap.segments.empty()) continue;
    const Axis& axis = survey.axes[*fields.begin()];
    const bool excludes = part->op == rules::Op::NotEqual || part->op == rules::Op::Or ||
                          (part->op == rules::Op::In && part->negated);
    if (!excludes || axis.role != Role::Category || !axis.lists_all_values) continue;
    std::vector<double> counts(axis.rows_of.size());
    rows.for_each([&](std::size_t row) { ++counts[axis.ids[row]]; });
    for (std::uint32_t id = 1; id < counts.size(); ++id) {
      if (counts[id] > 0)
        gap.segments.emplace_back(rules::one_of(axis.subject(), {axis.value(id)}),
                                  counts[id] / static_cast<double>(rows.count()));
    }
  }
  std::ranges::stable_sort(gap.segments, std::greater(), &std::pair<Expr, double>::second);
  if (gap.segments.size() > kShown) gap.segments.resize(kShown);
}

}  // namespace

std::size_t replay(const std::vector<Gap*>& gaps, const Survey& survey, log::Log& log, bool may_scan,
                   bool numbered, std::size_t threads) {
  std::vector<log::Stratum> wanted;
  const auto want = [&](const Expr& condition, std::size_t rows, Count all) {
    wanted.push_back({condition, std::min(1.0, static_cast<double>(rows) / static_cast<double>(all))});
  };
  for (const Gap* gap : gaps) {
    if (survey.is_complete) break;
    if (!survey.sample.meeting(gap->exposure).any()) want(gap->exposure, kRowsReplayed, gap->covered);
    if (gap->precedents > 0 && numbered)
      want(precedent_of(gap->hole, survey.rules.schema), kPrecedentsListed, gap->precedents);
  }
  std::optional<Sample> more;
  if (!wanted.empty() && may_scan) more.emplace(survey.draw(log, wanted));

  std::size_t unseen = 0;
  log::run_in_order(log::thread_count(threads), gaps.size(), [&](std::size_t place) -> log::Commit {
    Gap& gap = *gaps[place];
    if (!replay_on(gap, survey.sample, survey.rules, numbered) ||
        (more && !replay_on(gap, *more, survey.rules, numbered))) {
      gap.example = {};
      return {};
    }
    if (gap.example.row.empty()) return [&] { unseen += survey.is_complete ? 0 : 1; };
    const Sample& listed = more ? *more : survey.sample;
    if (gap.precedents > 0 && numbered) {
      listed.meeting(precedent_of(gap.hole, survey.rules.schema)).for_each([&](std::size_t row) {
        if (gap.precedent_rows.size() < kPrecedentsListed)
          gap.precedent_rows.push_back(listed.table()->row_number(row));
      });
    }
    find_nearest(gap, survey);
    narrow_chance(gap, survey);
    find_segments(gap, survey);
    return {};
  });
  return unseen;
}

}  // namespace satbo::audit
