#pragma once

#include <optional>
#include <string>

#include "review/timeline.hpp"
#include "tasks/row_lister.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::tasks {

struct CheckRequest {
  RuleInput rules;
  LogInput log;
  CheckOptions options;
  RowListing listing;
  /// Whether a model must come with --accept.
  bool needs_outcome = false;
};

struct Checked {
  rules::RuleSet rules;
  log::VerdictCounts counts;
  std::optional<review::Timeline> timeline;
  bool has_listed_rows = false;

  /// After a listing of rows, the rest of the JSON that it began.
  std::string json() const;
  std::string text() const;
};

Checked run_check(const CheckRequest& request, const Notices& notices);

}  // namespace satbo::tasks
