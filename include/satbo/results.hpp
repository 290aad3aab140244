#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// Each member means what the JSON key of its name does, and `json` is all that the command prints with
// --json. Conditions and patches are in the rule language.
namespace satbo {

struct RuleVerdicts {
  std::string name;
  std::uint64_t pass = 0;
  std::uint64_t not_pass = 0;
  std::uint64_t not_trigger = 0;
  std::uint64_t undecided = 0;
};

struct CheckReport {
  std::uint64_t rows = 0;
  std::uint64_t accepted = 0;
  std::uint64_t watched = 0;
  std::vector<RuleVerdicts> rules;
  std::vector<RuleVerdicts> watches;
  std::string json;
};

struct Gap {
  std::string field;
  std::string kind;
  bool shallow = false;
  std::string summary;
  std::string precondition;
  std::string action;
  std::uint64_t covered = 0;
  double coverage = 0;
  /// False if the gap rests on a replay of the log's rows alone.
  bool proved = false;
  std::string patch;
  std::string short_patch;
  /// Counts data rows from 1. Nothing for a database.
  std::optional<std::uint64_t> example_row;
  /// Nothing for a missing value.
  std::optional<std::string> example_value;
};

/// One decision for the rules' owner.
struct AuditFinding {
  std::string title;
  std::string kind;
  /// "rule" or "watch".
  std::string standing;
  bool shallow = false;
  std::string summary;
  std::vector<std::string> fields;
  std::vector<std::string> patches;
  /// Places in AuditReport::gaps.
  std::vector<std::size_t> gaps;
  bool proved = false;
  double coverage = 0;
  /// A decimal number. Nothing if the log has no amount.
  std::optional<std::string> volume;
  /// Infinity where no rule limits it.
  std::optional<double> gain;
  std::uint64_t exceptions = 0;
  std::vector<std::uint64_t> exception_rows;
};

struct AuditReport {
  std::uint64_t rows = 0;
  std::uint64_t accepted = 0;
  bool optimal = false;
  /// By coverage.
  std::vector<Gap> gaps;
  std::string json;
  /// Best first.
  std::vector<AuditFinding> findings;
  /// Empty unless AuditOptions::html asks for it.
  std::string html;
};

struct HardenPatch {
  std::string name;
  std::string field;
  std::string patch;
  std::string evidence;
  double coverage = 0;
  double expected_block = 0;
};

struct HardenReport {
  /// The new rule file.
  std::string rules;
  /// What it adds. After a review both are empty, and `json` has the revisions.
  std::vector<HardenPatch> patches;
  std::vector<HardenPatch> watches;
  /// Nothing without a backtest.
  std::optional<double> expected_block;
  std::string json;
};

struct LintFinding {
  std::string kind;
  std::optional<std::string> rule;
  std::vector<std::string> because;
  std::size_t line = 0;
  std::string message;
};

struct LintReport {
  std::vector<LintFinding> findings;
  std::string json;
};

struct DiffDirection {
  /// Nothing if that is unknown.
  std::optional<bool> exists;
  std::vector<std::string> because;
  /// Nothing without a log.
  std::optional<std::uint64_t> rows;
};

struct DiffReport {
  /// "equivalent", "stricter", "looser", "incomparable" or "unknown".
  std::string verdict;
  DiffDirection newly_blocked;
  DiffDirection newly_let_through;
  std::string json;
};

}  // namespace satbo
