#pragma once

#include <map>

#include "audit/harden/backtest.hpp"

namespace satbo::audit {

/// What is known of one hole's patch.
struct Risk {
  /// The share of honest traffic that it is expected to block.
  double share = 0;
  /// The later rows that its forerunners blocked in the backtest.
  log::Bitmap blocked;
  /// Whether there were any: the same pattern, learnt from fewer rows.
  bool was_tried = false;
};

/// Estimates a patch's risk from how its forerunners fared, drawn towards how its family did, and that
/// towards the whole log: where lists and caps have broken once, they will again.
class RiskModel {
 public:
  RiskModel(const Report& report, const Backtest& backtest);

  Risk of(Topic topic, const Gap& proof) const;

  /// The rows that are blocked together on one day, on average. They count as one piece of evidence.
  double burst() const { return burst_; }

 private:
  const Report& report_;
  const Backtest& backtest_;
  double burst_ = 1;
  /// For each family, the share of the rows under a patch that it blocks.
  std::map<Topic, double> rates_;
};

}  // namespace satbo::audit
