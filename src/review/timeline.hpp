#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "log/verdicts.hpp"

namespace satbo::review {

/// In UTC. A week starts on Monday.
enum class Period { Day, Week, Month };

std::string_view name_of(Period period);

struct Tally {
  log::Count rows = 0;
  /// The sum of the amount over them.
  rules::Number volume;
};

/// One period of a log.
struct Stretch {
  /// Its first midnight. Nothing for the rows that have no time.
  std::optional<rules::Number> start;
  Tally all;
  Tally accepted;
  /// For each of rules::statements_of(): its Not Pass rows, or those in which an ALLOW overrides a rule.
  std::vector<Tally> hits;
};

/// The fields that a timeline is drawn along.
struct TimelineFields {
  /// Fields or derived fields. The amount is null where the log has none.
  rules::Expr time;
  rules::Expr amount;
  /// Whether they were found from the values, and not named.
  bool time_found = false;
  bool amount_found = false;
};

struct Timeline {
  Period period;
  TimelineFields fields;
  /// The periods that have rows, in order; then the rows without a time, if there are any.
  std::vector<Stretch> stretches;
  log::VerdictCounts totals;

  /// "2026-03", "2026-03-02" or "no time".
  std::string label(const Stretch& stretch) const;
  /// How many periods lie between the first stretch and this one, which has a start.
  std::size_t distance(const Stretch& stretch) const;
};

/// Looks up the fields that are named, and finds those whose name is empty in a sample of the log. InputError
/// if there is no time.
TimelineFields choose_timeline_fields(const rules::RuleSet& set, log::Log& log, const std::string& time,
                                      const std::string& amount);

/// Reads every row once.
Timeline trace(const rules::RuleSet& set, log::Log& log, Period period, const TimelineFields& fields);

}  // namespace satbo::review
