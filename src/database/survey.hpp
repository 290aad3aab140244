#pragma once

#include "database/reading.hpp"
#include "database/session.hpp"
#include "rules/rule_set.hpp"

namespace satbo::database {

struct WantedColumn {
  const StoredColumn* stored;
  Wish wish;
};

struct Survey {
  /// One for each column.
  std::vector<Reading> readings;
  /// "FROM ...", for the rows that the readings were found on.
  std::string rows;
};

/// Finds how to read each column in the rows that meet `where`, a condition of the rule language or nothing.
/// Where the types tell, that takes no scan, and otherwise one. It takes a second only if `where` is on
/// columns that must be surveyed themselves, and another column is unreadable until it applies.
Survey survey_columns(Session& session, const std::vector<WantedColumn>& columns, const std::string& where,
                      const rules::Definitions& definitions);

}  // namespace satbo::database
