#pragma once

#include <memory>
#include <string>
#include <vector>

#include "audit/completeness.hpp"
#include "audit/findings/evasions.hpp"
#include "audit/findings/finding.hpp"

namespace satbo::audit {

/// What a budgeted method knows of one field when it stops.
struct FieldBound {
  std::size_t field;
  Count best;
  /// No gap under one or two of the search's conditions covers more rows.
  Count upper;
};

struct Progress {
  /// The best of any field after one round, with and without the shallow gaps.
  Count best;
  Count best_deep;
};

struct Report {
  rules::RuleSet rules;
  /// The rules' schema, and then the window columns that findings about history read.
  rules::Schema history_schema;
  Count rows = 0;
  Count accepted = 0;
  /// With labels: the accepted rows that are known to be bad.
  std::optional<Count> bad;
  std::vector<std::size_t> fields;
  /// The fields that money and time were measured by.
  std::optional<std::size_t> amount;
  std::optional<std::size_t> time_field;
  /// The method that ran; never "auto".
  std::string method;
  /// Scans of a database; for a file, the rounds of a budgeted method.
  std::size_t queries = 0;
  Completeness completeness;
  /// Of the time limit.
  double seconds_left = 0;
  /// Best first.
  std::vector<Finding> findings;
  std::vector<Evasion> evasions;
  /// By coverage.
  std::vector<Gap> gaps;
  /// Whether `top` left some out.
  bool has_more_gaps = false;
  /// These two are empty for the exact method.
  std::vector<FieldBound> bounds;
  std::vector<Progress> rounds;
  /// Accepted rows that aren't known to be bad: all of them, or an even spread.
  std::shared_ptr<log::Table> sample;
  /// The same of the accepted bad rows. Null without labels.
  std::shared_ptr<log::Table> bad_sample;

  bool is_sampled() const { return sample->size() < accepted - bad.value_or(0); }
  double share(Count count) const {
    return rows == 0 ? 0 : static_cast<double>(count) / static_cast<double>(rows);
  }
};

}  // namespace satbo::audit
