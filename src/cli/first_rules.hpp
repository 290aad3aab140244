#pragma once

#include <string>

#include "cli/command.hpp"
#include "tasks/audit.hpp"

// audit and harden for a newcomer, who has a log and no rules yet.
namespace satbo::cli {

/// As with_rules_and_log(), but RULES may be left out.
Options with_log_and_any_rules(tasks::RuleInput& rules, tasks::LogInput& log, const Options& own);

/// The parser takes the first argument for RULES. If it is a log, this moves it there and returns false.
bool settle_rules_and_log(tasks::RuleInput& rules, tasks::LogInput& log);

/// Names the command that writes an audit's findings as a first rule file, reading the log in the same way.
std::string advise_newcomer(const tasks::AuditRequest& request, const audit::Report& report);

}  // namespace satbo::cli
