#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rules/rule_set.hpp"

namespace satbo::review {

enum class Fault {
  Contradictory,
  Banned,
  NeverTriggers,
  NeverFails,
  Redundant,
  AlwaysFires,
  DeadRow,
  Overlap,
  NoRow,
  Unknown
};

/// As in JSON: "never-triggers".
std::string_view name_of(Fault fault);

/// What is found in a decision model, which has tables and rows in place of rules.
struct ModelFault {
  std::string message;
  std::size_t line = 0;
  std::string table;
  /// From 1; 0 for the whole table.
  std::size_t row = 0;
};

/// Its rules are places among rules::statements_of().
struct Finding {
  Fault fault;
  /// The rule concerned; of a contradiction, its last. Nothing where the question is about the whole set.
  std::optional<std::size_t> rule;
  /// The rules that cause it. A contradiction's or a ban's may include `rule` itself.
  std::vector<std::size_t> because;
  /// Whether each rule of the cause was shown to be needed.
  bool minimal = true;
  /// Of an exclusion that isn't total: only a transaction that lacks one of these gets through.
  std::vector<std::size_t> unless_missing;
  /// Of Unknown: the fault that could be neither shown nor ruled out.
  Fault suspected = Fault::Unknown;
  std::optional<ModelFault> in_model;
};

struct Lint {
  /// Contradictions, then by rule. Deleting every idle statement at once changes nothing that is accepted,
  /// nor which of that a watch reports.
  std::vector<Finding> findings;
  bool out_of_time = false;
  /// Of a decision model: how many it has.
  std::optional<std::size_t> tables;
};

Lint lint(const rules::RuleSet& rules, double time_limit_seconds);

}  // namespace satbo::review
