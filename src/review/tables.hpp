#pragma once

#include "importers/outline.hpp"
#include "review/lint.hpp"

namespace satbo::review {

/// Finds the rows of a model's tables that never count, rows that match together and must not, and inputs
/// that no row matches; and whether the model accepts everything or nothing.
Lint lint_model(const rules::RuleSet& rules, const importers::Outline& outline, double time_limit_seconds);

}  // namespace satbo::review
