#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/harden/backtest.hpp"

namespace satbo::audit {

struct HardenSettings {
  Settings audit;
  /// The share of the rows, the latest, on which patches learnt from earlier ones are tried.
  double holdout = 0.6;
  /// The share of honest traffic that all the new rules together may be expected to block.
  double max_block = 0.001;
};

struct Patch {
  /// Its effect says whether it rejects or is only watched.
  rules::Rule rule;
  /// Of its finding.
  std::string title;
  std::size_t field = 0;
  /// The share of all rows that it closes a hole for.
  double coverage = 0;
  /// The share of honest traffic that it is expected to block, or as a watch to report.
  double risk = 0;
  /// The later rows that its forerunners blocked, and the numbers of the first few in a file.
  Count blocked = 0;
  std::vector<Count> blocked_rows;
  bool was_tried = false;
  /// Whether it is a watch only for want of budget.
  bool is_over_budget = false;
  /// Whether it is one only because an ALLOW would override it.
  bool needs_narrower_allow = false;
  /// The rows of this log that it stops: accepted honest ones, and with labels accepted bad ones.
  Tally good;
  Tally bad;
};

struct Hardening {
  rules::RuleSet original;
  /// The original's, and then the window columns that the patches read.
  rules::Schema schema;
  /// The best first.
  std::vector<Patch> patches;
  std::vector<Patch> watches;
  /// Those that would fire too often even for a watch.
  std::vector<Patch> dropped;
  /// The owner's ALLOW statements that override the patches, as they would have to be. They are only
  /// proposed.
  std::vector<rules::Rule> narrowed_allows;
  /// Statements that were worth adding, but that a reviewer would no longer read.
  std::size_t left_out = 0;
  std::optional<std::size_t> time_field;
  std::optional<std::size_t> amount;
  bool has_labels = false;
  /// The accepted rows before the backtest's first stretch, and from there on.
  Count earlier_rows = 0;
  Count later_rows = 0;
  std::size_t stretches = 0;
  /// How many rows make one piece of evidence.
  double burst = 1;
  double max_block = 0;
  /// The share of honest traffic that the patches together are expected to block.
  double estimate = 0;
  /// The most that all which looked like rules at some time blocked of the rows after it.
  double drift = 0;
  Completeness completeness;

  /// Whether the past says too little of the future for the estimate to be a promise.
  bool drifts_too_much() const;
};

/// Audits the log, backtests the findings, and enforces those that are rules as far as the budget goes.
Hardening harden(const rules::RuleSet& rules, log::Log& log, const HardenSettings& settings,
                 const Notices& notices = {});

}  // namespace satbo::audit
