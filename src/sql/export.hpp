#pragma once

#include <string>

#include "base/notices.hpp"
#include "rules/rule_set.hpp"
#include "sql/dialect.hpp"

namespace satbo::sql {

/// The name of the constraint that holds a field's list of values ends so.
constexpr std::string_view kDeclaredValues = "_declared_values";

/// A script that creates the table if it is missing, makes it refuse the rows that the rules reject, and ends
/// with a query for those that it holds already. InputError names a rule that the engine can't express.
std::string export_rules(const rules::RuleSet& rules, Dialect dialect, const TableName& table,
                         const Notices& notices = {});

}  // namespace satbo::sql
