#pragma once

#include <optional>
#include <string>

#include "audit/settings.hpp"
#include "rules/rule_set.hpp"
#include "satbo/options.hpp"

// Options that name fields, once the log's fields are known. Each throws InputError, with a suggestion, for a
// field that it lacks.
namespace satbo::tasks {

audit::Settings settings_for(const AuditOptions& options, const LogSource& log, const rules::RuleSet& set);

/// Nothing for an empty name. InputError unless it is a number.
std::optional<std::size_t> amount_named(const rules::Schema& schema, const std::string& name);

/// Null for an empty text. A number on its own is true where it isn't zero, as labels often are.
rules::Expr bind_bad(const rules::RuleSet& set, const std::string& condition);

}  // namespace satbo::tasks
