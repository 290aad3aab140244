#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/harden/backtest.hpp"

namespace satbo::audit {

struct HardenSettings {
  Settings audit;
  std::optional<std::size_t> time_field;
  /// The share of the rows that patches are tested on instead of learnt from.
  double holdout = 0.3;
};

struct Patch {
  rules::Rule rule;
  /// One, or all the shallow holes of one field.
  std::vector<Trial> trials;
  /// The share of the earlier rows that the gap exposed.
  double coverage = 0;

  /// Later rows blocked as first learnt. One that breaks two trials counts twice.
  Count blocked() const;
  bool was_loosened() const;
};

struct Hardening {
  rules::RuleSet original;
  /// None is implied by the rules and the others.
  std::vector<Patch> patches;
  /// Those that the later rows refuted, as they were learnt.
  std::vector<Patch> dropped;
  std::string basis;
  /// Accepted by the original rules.
  Count earlier_rows = 0;
  Count later_rows = 0;
  int rounds = 0;
  /// Empty if the last audit ran in full and found nothing more worth patching.
  std::string caveat;
};

/// Audits the earlier part of the log, backtests on the later, patches, and repeats until nothing is added.
Hardening harden(const rules::RuleSet& rules, const std::shared_ptr<log::Log>& log,
                 const HardenSettings& settings, const Notices& notices = {});

}  // namespace satbo::audit
