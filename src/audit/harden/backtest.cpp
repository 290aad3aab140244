#include "audit/harden/backtest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "audit/audit.hpp"
#include "rules/calendar.hpp"

namespace satbo::audit {
namespace {

/// Each fold is another audit, and three show whether a pattern breaks again and again.
constexpr std::size_t kFolds = 3;

/// For each row, its day; or its time, if that is no date; or its place.
std::vector<double> days_of(const log::Table& sample, std::optional<std::size_t> time) {
  std::vector<double> days(sample.size());
  std::iota(days.begin(), days.end(), 0);
  if (!time) return days;
  days = sample.numbers(*time);
  const double unit = is_time(sample.schema()[*time].type) ? rules::kSecondsPerDay : 1;
  for (double& day : days) day = std::isnan(day) ? -HUGE_VAL : std::floor(day / unit);
  return days;
}

void add_trials(const Report& learnt, const log::Table& sample, const std::vector<double>& days,
                Backtest& result) {
  const std::size_t first = result.trials.size();
  std::vector<rules::Expr> conditions;
  for (const Finding& finding : learnt.findings) {
    for (const Lead& lead : finding.leads) {
      for (const Gap& proof : lead.proofs) {
        if (proof.hole.is_relation() && &proof != &lead.proofs[0]) continue;
        result.trials.push_back({lead.topic, finding.is_rule(), proof.hole, result.later.size() - 1});
        conditions.insert(conditions.end(),
                          {support_of(proof.hole), precedent_of(proof.hole, sample.schema())});
      }
    }
  }
  const std::vector<log::Bitmap> rows = sample.matches_each(conditions);
  for (std::size_t i = 0; 2 * i < rows.size(); ++i) {
    Trial& trial = result.trials[first + i];
    trial.support = count_both(rows[2 * i], result.later.back());
    trial.blocked = rows[2 * i + 1] & result.later.back();
    std::set<double> distinct;
    trial.blocked.for_each([&](std::size_t row) { distinct.insert(days[row]); });
    trial.days = distinct.size();
  }
}

}  // namespace

Backtest backtest(const Report& report, Settings settings, double holdout, const Notices& notices) {
  const log::Table& sample = *report.sample;
  const Deadline deadline(settings.time_limit_seconds);
  std::vector<std::size_t> order(sample.size());
  std::iota(order.begin(), order.end(), 0);
  if (report.time_field) {
    const std::vector<std::uint32_t> times = sample.ranks(*report.time_field);
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return times[row]; });
  }
  const std::vector<double> days = days_of(sample, report.time_field);
  settings.amount = report.amount;
  settings.time_field = report.time_field;
  settings.method = "exact";
  settings.deepest = settings.depth;
  settings.top = 0;
  settings.reads_histories = false;  // They bring their own backtest, since a sample has no whole histories.
  Backtest result;
  const auto held_out = static_cast<std::size_t>(holdout * static_cast<double>(sample.size()));
  for (std::size_t fold = 0; fold < kFolds && held_out >= kFolds; ++fold) {
    notices.progress(fmt::format("Backtest {} of {}", fold + 1, kFolds));
    log::Bitmap& later = result.later.emplace_back(sample.size());
    for (std::size_t place = sample.size() - held_out * (kFolds - fold) / kFolds; place < order.size();
         ++place)
      later.set(order[place]);
    log::Table earlier = sample.take(~later);
    settings.time_limit_seconds = deadline.seconds_left();
    const Report learnt = audit_log(report.rules, earlier, settings);
    result.completeness.add({.out_of_time = learnt.completeness.out_of_time});
    add_trials(learnt, sample, days, result);
  }
  return result;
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
