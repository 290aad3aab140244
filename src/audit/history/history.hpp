#pragma once

#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/history/counter_columns.hpp"
#include "audit/settings.hpp"

namespace satbo::audit {

/// What a log shows once its rows are read account by account.
struct History {
  /// Complete but for their order and their patches' final names. Each has a Story.
  std::vector<Finding> findings;
  /// The log's, and then the window columns that their patches read.
  rules::Schema schema;
  std::vector<CounterColumn> counters;
  /// Whether there was something to look for, and no scan left for it.
  bool was_skipped = false;
  bool ran_out_of_time = false;
};

/// `rules` are as the user wrote them. It takes one scan at most, and none unless the log has accounts or
/// references.
History look_into_history(const rules::RuleSet& rules, const Survey& survey, log::Log& log, Count rows,
                          const Settings& settings, const Deadline& deadline, bool may_scan);

/// Whether that has anything to look at: accounts, references or rules with windows.
bool may_have_histories(const rules::RuleSet& rules, const Survey& survey, const Settings& settings);

}  // namespace satbo::audit
