#include "audit/harden/risk.hpp"

#include <algorithm>
#include <cmath>

#include "rules/build.hpp"

namespace satbo::audit {
namespace {

/// Each fold that a patch has been through leaves this much of its family's risk: those that break tend to
/// break at the first trial.
constexpr double kLeftByATrial = 0.25;
/// The log's rate weighs as much as this many trials of a family.
constexpr double kWeightOfLog = 3;
/// A patch that blocked some rows had been learnt too tight, and is wider now. So much of that is expected
/// again.
constexpr double kShareRecurring = 0.5;
/// A family that has blocked nothing is taken to have been this near to its first burst.
constexpr double kBurstsUnseen = 0.25;

/// A log with only a few dates in it has no days to count by.
constexpr double kLargestBurst = 50;

/// How much of the drift that breaks lists and limits reaches a family.
double fragility(Topic topic) {
  switch (topic) {
    case Topic::Identity:
    case Topic::SameSign: return 0.002;
    case Topic::RateLimit:
    case Topic::Override:
    case Topic::SplitPayments:
    case Topic::Replay:
    case Topic::CounterEvasion:
    case Topic::Ledger:
    case Topic::Order:
    case Topic::Presence:
    case Topic::Sign: return 0.02;
    case Topic::Required:
    case Topic::Cap: return 0.1;
    case Topic::Lookup:
    case Topic::Bands:
    case Topic::Limit:
    case Topic::Combination:
    case Topic::UnusedValue:
    case Topic::Vocabulary: return 1;
  }
  return 1;
}

bool bound_the_same(const Hole& first, const Hole& second) {
  if (first.is_relation() != second.is_relation()) return false;
  if (first.is_relation()) {
    const Relation& one = first.region.relation;
    const Relation& other = second.region.relation;
    return one.is_identity() == other.is_identity() && fields_of(one.claim) == fields_of(other.claim);
  }
  const auto side = [](const Region& region) {
    return region.shape == Region::Shape::Among ? Region::Shape::Outside : region.shape;
  };
  return first.field == second.field && side(first.region) == side(second.region) &&
         first.fields() == second.fields();
}

}  // namespace

RiskModel::RiskModel(const Report& report, const Backtest& backtest) : report_(report), backtest_(backtest) {
  struct Sums {
    double blocked = 0;
    double support = 0;
    double trials = 0;
  };
  std::map<Topic, Sums> families;
  Sums fragile;
  double blocked = 0;
  double days = 0;
  for (const Trial& trial : backtest.trials) {
    if (!trial.was_rule || trial.support == 0) continue;
    const auto rows = static_cast<double>(trial.blocked.count());
    for (Sums* sums : {&families[trial.topic], &fragile}) {
      if (sums == &fragile && fragility(trial.topic) < 1) continue;
      *sums = {sums->blocked + rows, sums->support + static_cast<double>(trial.support), sums->trials + 1};
    }
    blocked += rows;
    days += static_cast<double>(trial.days);
  }
  burst_ = std::min((blocked + 1) / (days + 1), kLargestBurst);
  const auto all = static_cast<double>(std::max<std::size_t>(report.sample->size(), 1));
  const double drift = fragile.blocked / (fragile.support + all);
  for (int topic = 0; topic <= static_cast<int>(Topic::Vocabulary); ++topic) {
    const Sums& own = families[static_cast<Topic>(topic)];
    const double rate =
        (own.blocked + kBurstsUnseen * burst_ * fragility(static_cast<Topic>(topic))) / (own.support + all);
    rates_[static_cast<Topic>(topic)] =
        std::max(rate, (own.trials * rate + kWeightOfLog * drift * fragility(static_cast<Topic>(topic))) /
                           (own.trials + kWeightOfLog));
  }
}

Risk RiskModel::of(Topic topic, const Gap& proof) const {
  const log::Table& sample = *report_.sample;
  Risk risk{.blocked = log::Bitmap(sample.size())};
  const log::Bitmap own = sample.matches(support_of(proof.hole));
  double rates = 0;
  double trials = 0;
  for (std::size_t fold = 0; fold < backtest_.later.size(); ++fold) {
    log::Bitmap blocked(sample.size());
    log::Bitmap tried(sample.size());
    for (const Trial& trial : backtest_.trials) {
      if (trial.fold != fold || !bound_the_same(trial.hole, proof.hole)) continue;
      blocked |= trial.blocked;
      tried |= sample.matches(support_of(trial.hole));
    }
    const auto rows = static_cast<double>(count_both(own & tried, backtest_.later[fold]));
    if (rows == 0) continue;
    // A forerunner under another condition has tested only the rows that the two share.
    const double weight = rows / static_cast<double>(count_both(own, backtest_.later[fold]));
    rates += weight * kShareRecurring * static_cast<double>(count_both(blocked, own)) / rows;
    trials += weight;
    risk.blocked |= blocked & own;
  }
  risk.was_tried = trials > 0;
  const auto honest = static_cast<double>(report_.accepted - report_.bad.value_or(0));
  const double rate = rates / std::max(trials, 1.0) + std::pow(kLeftByATrial, trials) * rates_.at(topic);
  risk.share =
      std::max(rate * static_cast<double>(proof.hole.support), static_cast<double>(proof.precedents)) /
      honest;
  return risk;
}

}  // namespace satbo::audit
