#pragma once

#include <string>

#include "base/notices.hpp"
#include "cli/command.hpp"
#include "rules/rule_set.hpp"

namespace satbo::cli {

/// Whether a RULES argument is a script of SQL constraints.
bool is_sql_file(const std::string& path);

/// Reads the RULES argument of any command. `table` chooses among several in SQL constraints.
rules::RuleFile load_rules(const std::string& path, const Notices& notices, const std::string& table = {});

/// Adds --now to a command that takes rules.
Command with_clock(Command command);

}  // namespace satbo::cli
