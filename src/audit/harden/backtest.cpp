#include "audit/harden/backtest.hpp"

#include <algorithm>
#include <cmath>

#include "audit/proof/draft.hpp"
#include "audit/survey/ladder.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;
using rules::Number;
using rules::Value;
using Shape = Region::Shape;

namespace {

constexpr std::size_t kBlockedRowsFetched = 50'000;
constexpr std::size_t kBlockedRowsListed = 20;
/// A patch that blocks more of the later rows under its conditions was wrong, not just tight.
constexpr double kShareWorthLoosening = 0.005;
constexpr Count kRowsWorthLoosening = 3;

/// Widens what is allowed so that `seen` passes. Returns false if nothing of the patch is left.
bool loosen(Hole& hole, const std::set<Value>& seen) {
  Region& region = hole.region;
  if (region.shape == Shape::Among) {
    std::erase_if(region.values, [&](const Value& value) { return seen.contains(value); });
    return !region.values.empty();
  }
  if (region.shape == Shape::Outside) {
    // One newcomer may be a rare value; several say that the list is open.
    region.values.insert(std::ranges::upper_bound(region.values, *seen.begin()), *seen.begin());
    return seen.size() == 1 && region.values.size() > 2;
  }
  if (!region.is_limit()) return false;
  const Number furthest =
      std::get<Number>(region.direction() > 0 ? *seen.rbegin() : *seen.begin()) * region.direction();
  if (furthest > 0 && region.bound * region.direction() <= 0 && !hole.conditions.empty()) return false;
  region.bound = furthest > 0 ? rung_value(rung_at_or_above(furthest * 2)) * region.direction() : 0;
  region.includes_bound = region.sharp = false;
  return true;
}

void keep_codes_within(Region& region, const Axis& axis, std::size_t field_count) {
  const Expr condition = region.condition(axis.subject());
  rules::Row row(field_count);
  std::erase_if(region.codes, [&](Code code) {
    const bool outermost = region.is_limit() && (code == 1 || code + 1U == axis.code_count());
    row[axis.index] = axis.members[code].value_or(Value());
    return !outermost && !holds(condition, row);
  });
}

bool caps_an_amount(const Hole& hole, const Survey& survey) {
  return survey.axes[hole.field].role == Role::Amount && hole.region.is_limit() &&
         hole.region.bound.sign() == hole.region.direction();
}

/// Widens the limits whose headroom the later rows have used up without crossing them.
void restore_headroom(std::vector<Trial>& trials, const Survey& survey,
                      const std::vector<Count>& near_counts) {
  for (std::size_t i = 0; i < trials.size(); ++i) {
    Hole& hole = trials[i].hole;
    if (near_counts[i] == 0 || trials[i].blocked > 0) continue;
    hole.region.bound = round_up(hole.region.bound.abs() * Number::fraction(5, 4)) * hole.region.direction();
    keep_codes_within(hole.region, survey.axes[hole.field], survey.axes.size());
  }
}

/// For each hole: the accepted rows that bear on it, those that it would block, and those that pass a limit
/// by less than its headroom.
std::vector<Count> count_in(log::Log& log, const Expr& accepted, const std::vector<Hole>& holes,
                            const Survey& survey) {
  std::vector<Expr> conditions;
  for (const Hole& hole : holes) {
    conditions.push_back(all_of({accepted, support_of(hole)}));
    conditions.push_back(all_of({accepted, precedent_of(hole, log.schema())}));
    Hole tighter = hole;
    tighter.region.bound = hole.region.bound * Number::decimal(95, 2);
    conditions.push_back(caps_an_amount(hole, survey)
                             ? all_of({accepted, precedent_of(tighter, log.schema())})
                             : rules::truth(false));
  }
  return log.count(conditions);
}

void revise(Trial& trial, const Survey& survey, const log::Table& blocked_rows, bool numbered,
            Count later_support) {
  const std::vector<std::size_t> rows =
      blocked_rows.matches(precedent_of(trial.hole, survey.rules.schema)).indices();
  std::set<Value> seen;
  for (const std::size_t row : rows) {
    seen.insert(blocked_rows.value(row, trial.hole.field));
    if (numbered && trial.blocked_rows.size() < kBlockedRowsListed)
      trial.blocked_rows.push_back(blocked_rows.row_number(row));
  }
  if (trial.verdict == Trial::Verdict::Kept) return;
  const bool few =
      trial.blocked <= kRowsWorthLoosening ||
      static_cast<double>(trial.blocked) <= kShareWorthLoosening * static_cast<double>(later_support);
  if (!few || rows.size() != trial.blocked || !loosen(trial.hole, seen)) return;
  keep_codes_within(trial.hole.region, survey.axes[trial.hole.field], survey.axes.size());
  trial.verdict = Trial::Verdict::Loosened;
  trial.precedents -= trial.blocked;
}

}  // namespace

std::vector<Trial> backtest(std::vector<Hole> holes, const Survey& survey, const Part& earlier,
                            const Part& later, double tolerance) {
  if (holes.empty()) return {};
  const Expr accepted_later = all_of({later.scope, acceptance(survey.rules.rules)});
  const std::vector<Count> before =
      count_in(survey.is_complete ? *survey.sample.table() : *earlier.log, survey.accepted, holes, survey);
  const std::vector<Count> after = count_in(*later.log, accepted_later, holes, survey);
  const auto tolerated = [&](Count precedents, Count support) {
    return static_cast<double>(precedents) <= tolerance * static_cast<double>(support) + 1e-9;
  };
  std::vector<Trial> trials;
  std::vector<Count> later_supports;
  std::vector<Count> near_counts;
  std::vector<Expr> blocking;
  Count blocked = 0;
  for (std::size_t i = 0; i < holes.size(); ++i) {
    // What only the sample suggested may already be refuted by the earlier part as a whole.
    if (!tolerated(before[3 * i + 1], before[3 * i])) continue;
    Trial& trial = trials.emplace_back(Trial{.hole = holes[i],
                                             .learnt = holes[i],
                                             .blocked = after[3 * i + 1],
                                             .precedents = before[3 * i + 1] + after[3 * i + 1]});
    trial.hole.support = before[3 * i] + after[3 * i];
    trial.hole.expected *=
        static_cast<double>(trial.hole.support) / static_cast<double>(std::max<Count>(holes[i].support, 1));
    if (!tolerated(trial.precedents, trial.hole.support)) trial.verdict = Trial::Verdict::Dropped;
    later_supports.push_back(after[3 * i]);
    near_counts.push_back(after[3 * i + 2]);
    if (trial.blocked > 0 && blocked + trial.blocked <= kBlockedRowsFetched) {
      blocking.push_back(precedent_of(trial.hole, survey.rules.schema));
      blocked += trial.blocked;
    }
  }
  restore_headroom(trials, survey, near_counts);
  if (blocking.empty()) return trials;
  const std::shared_ptr<log::Table> rows =
      later.log->sample(all_of({accepted_later, any_of(blocking)}), blocked, kBlockedRowsFetched);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (trials[i].blocked > 0)
      revise(trials[i], survey, *rows, later.log->has_row_numbers(), later_supports[i]);
  }
  return trials;
}

double upper_confidence_bound(Count events, Count trials) {
  if (events >= trials) return 1;
  const auto all = static_cast<double>(trials);
  const auto chance_of_so_few = [&](double rate) {
    double log_term = all * std::log1p(-rate);
    double sum = 0;
    for (Count seen = 0; seen <= events; ++seen) {
      sum += std::exp(log_term);
      log_term +=
          std::log((all - static_cast<double>(seen)) / static_cast<double>(seen + 1) * rate / (1 - rate));
    }
    return sum;
  };
  double low = 0;
  double high = 1;
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (chance_of_so_few(middle) > 0.05 ? low : high) = middle;
  }
  return high;
}

}  // namespace satbo::audit
