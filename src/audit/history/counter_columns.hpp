#pragma once

#include "audit/history/proposal.hpp"

namespace satbo::audit {

/// A plain column that a rule reads, and that the log shows to be a window over other rows.
struct CounterColumn {
  std::size_t field;
  /// The FIELD ... AS statement that would make it follow a change.
  std::string statement;
  /// The fields that it is computed from.
  std::set<std::size_t> inputs;
};

std::vector<CounterColumn> find_counter_columns(const Past& past);

}  // namespace satbo::audit
