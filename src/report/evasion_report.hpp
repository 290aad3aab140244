#pragma once

#include <string>

#include "audit/report.hpp"
#include "base/json.hpp"

namespace satbo::report {

/// What heads the evasions, wherever they are shown.
constexpr const char* kEvasionsHeading = "Inputs that get a transaction past the rules";
constexpr const char* kEvasionsAdvice = "If the system fills such a field in, declare it TRUSTED.";

std::string evasion_words(const audit::Evasion& evasion, const audit::Report& report, bool redact);
Json evasion_json(const audit::Evasion& evasion, const audit::Report& report, bool redact);

/// The derived fields that the example's change moves, as columns, each with its value before and after.
std::vector<std::tuple<rules::Field, rules::Value, rules::Value>> derived_changes(
    const audit::Example& example, const rules::RuleSet& set);

/// `row`, the `changes` in those fields, and the `derived` fields that follow.
Json example_json(const audit::Example& example, const std::vector<std::size_t>& fields,
                  const rules::RuleSet& set);

}  // namespace satbo::report
