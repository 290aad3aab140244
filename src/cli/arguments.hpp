#pragma once

#include "cli/command.hpp"
#include "tasks/rule_input.hpp"

// The arguments and flags that several commands share. Each points into what it is given.
namespace satbo::cli {

/// RULES and LOG, the command's `own` flags, then those for reading the two.
Options with_rules_and_log(tasks::RuleInput& rules, tasks::LogInput& log, const Options& own);

Option rules_argument(tasks::RuleInput& rules);
Option log_argument(tasks::LogInput& log, bool required);
Option json_option(bool& json);
Option sarif_option(std::string& path);

/// The files that a command reads.
std::vector<std::string> files_of(const tasks::RuleInput& rules, const tasks::LogInput& log);

/// Adds --now to a command that takes rules.
Command with_clock(Command command);

}  // namespace satbo::cli
