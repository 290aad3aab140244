#pragma once

#include <string>

#include "base/notices.hpp"
#include "rules/rule_set.hpp"

namespace satbo::cli {

/// Reads the RULES argument of any command.
rules::RuleFile load_rules(const std::string& path, const Notices& notices);

}  // namespace satbo::cli
