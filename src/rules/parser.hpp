#pragma once

#include <string>

#include "base/notices.hpp"
#include "rules/rule_set.hpp"

namespace satbo::rules {

/// Throws InputError at the first fault; no rule is ever skipped.
RuleFile parse_rules(Source source);

/// Reads a file, or standard input for "-", as UTF-8 text.
Source read_source(const std::string& path, const Notices& notices);

/// One condition on its own, as --where takes it, as the body of a file's only rule.
/// It may use the names of `definitions`.
RuleFile parse_condition(Source source, const Definitions& definitions = {});

}  // namespace satbo::rules
