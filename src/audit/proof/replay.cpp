#include "audit/proof/replay.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "audit/proof/draft.hpp"
#include "audit/proof/targets.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {

using rules::Expr;

namespace {

constexpr std::size_t kRowsReplayed = 40;
constexpr std::size_t kPrecedentsListed = 1000;

/// Returns false if a rule catches the change.
bool replay_on(Gap& gap, const Sample& sample, const rules::RuleSet& rules, bool numbered) {
  const std::vector<std::size_t> rows = sample.meeting(gap.exposure).indices();
  // An unproved gap rests on the rows alone, so it is tried on all of them.
  const std::size_t stride = gap.proved ? rows.size() / kRowsReplayed + 1 : 1;
  std::vector<rules::Rule> readers;
  std::ranges::copy_if(rules.rules, std::back_inserter(readers),
                       [&](const rules::Rule& rule) { return mentions(rule, gap.field()); });
  for (std::size_t i = 0; i < rows.size(); i += stride) {
    rules::Row row = sample.table()->row(rows[i]);
    if (!accepts(rules.rules, row) || !holds(gap.precondition, row))
      throw std::logic_error("a row was miscounted for " + print(gap.patch));
    const std::vector<rules::Value> values =
        changes_of(row, gap.action, gap.field(), rules.schema, gap.targets);
    if (gap.example.row.empty() && !values.empty()) {
      gap.example = {numbered ? std::optional(sample.table()->row_number(rows[i])) : std::nullopt, row,
                     values[0]};
    }
    for (const rules::Value& value : values) {
      row[gap.field()] = value;
      const bool closed = judge(gap.patch, row) == rules::Verdict::NotPass;
      if (accepts(readers, row) && closed) continue;
      if (gap.proved) throw std::logic_error("a proved gap failed its replay: " + print(gap.patch));
      return false;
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

void find_segments(Gap& gap, const Survey& survey) {
  constexpr std::size_t kShown = 3;
  const log::Bitmap& rows = survey.sample.meeting(gap.exposure);
  for (const Expr& part : conjuncts(gap.precondition)) {
    const std::set<std::size_t> fields = fields_of(part);
    if (fields.size() != 1 || part->op == rules::Op::Equal || !gap.segments.empty()) continue;
    const Axis& axis = survey.axes[*fields.begin()];
    const bool excludes = part->op == rules::Op::NotEqual || part->op == rules::Op::Or ||
                          (part->op == rules::Op::In && part->negated);
    if (!excludes || axis.role != Role::Category || !axis.lists_all_values) continue;
    for (const rules::Value& value : axis.dimension.points) {
      const Expr segment = rules::one_of(axis.subject(), {value});
      const auto count = static_cast<double>(count_both(rows, survey.sample.meeting(segment)));
      if (count > 0) gap.segments.emplace_back(segment, count / static_cast<double>(rows.count()));
    }
  }
  std::ranges::stable_sort(gap.segments, std::greater(), &std::pair<Expr, double>::second);
  if (gap.segments.size() > kShown) gap.segments.resize(kShown);
}

}  // namespace

std::size_t replay(std::vector<Gap>& gaps, const Survey& survey, log::Log& log, bool may_scan) {
  const bool numbered = log.has_row_numbers();
  std::vector<Expr> wanted;
  Count matching = 0;
  for (const Gap& gap : gaps) {
    if (survey.is_complete) break;
    if (!survey.sample.meeting(gap.exposure).any()) {
      wanted.push_back(gap.exposure);
      matching += gap.covered;
    }
    if (gap.precedents > 0 && numbered) {
      wanted.push_back(precedent_of(gap.hole, survey.rules.schema));
      matching += gap.precedents;
    }
  }
  std::optional<Sample> more;
  if (!wanted.empty() && may_scan)
    more.emplace(log.sample(rules::all_of({survey.accepted, any_of(wanted)}), matching, 50'000));

  std::size_t unseen = 0;
  std::vector<Gap> kept;
  for (Gap& gap : gaps) {
    if (!replay_on(gap, survey.sample, survey.rules, numbered) ||
        (more && !replay_on(gap, *more, survey.rules, numbered)))
      continue;
    if (gap.example.row.empty()) {
      unseen += survey.is_complete ? 0 : 1;
      continue;
    }
    const Sample& listed = more ? *more : survey.sample;
    if (gap.precedents > 0 && numbered) {
      listed.meeting(precedent_of(gap.hole, survey.rules.schema)).for_each([&](std::size_t row) {
        if (gap.precedent_rows.size() < kPrecedentsListed)
          gap.precedent_rows.push_back(listed.table()->row_number(row));
      });
    }
    find_nearest(gap, survey);
    find_segments(gap, survey);
    kept.push_back(std::move(gap));
  }
  gaps = std::move(kept);
  return unseen;
}

}  // namespace satbo::audit
