#pragma once

#include <vector>

#include "audit/report.hpp"
#include "audit/settings.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// How one hole, learnt from the rows up to some time, fared on all the rows after it.
struct Trial {
  Topic topic;
  /// Whether its finding had the standing of a rule.
  bool was_rule;
  Hole hole;
  std::size_t fold;
  /// The later rows that bear on it, and those that its patch blocks.
  Count support = 0;
  log::Bitmap blocked;
  /// The days on which it blocked any.
  Count days = 0;
};

/// The audit, run again as it would have been at several earlier times.
struct Backtest {
  /// For each of those times, the rows of the sample that came after it. The first has most.
  std::vector<log::Bitmap> later;
  std::vector<Trial> trials;
  Completeness completeness;
};

/// The last `holdout` of the report's sample is cut into successive stretches, and each starts a fold.
Backtest backtest(const Report& report, Settings settings, double holdout, const Notices& notices);

/// The rate that gives at most `events` in `trials` one time in twenty (Clopper and Pearson).
double upper_confidence_bound(Count events, Count trials);

}  // namespace satbo::audit
