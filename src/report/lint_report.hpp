#pragma once

#include <string>

#include "base/json.hpp"
#include "review/lint.hpp"

namespace satbo::report {

/// A sentence or two that stand on their own.
std::string describe(const review::Finding& finding, const rules::RuleSet& rules);

std::string lint_text(const review::Lint& lint, const rules::RuleSet& rules);
Json lint_json(const review::Lint& lint, const rules::RuleSet& rules);

/// Of the rule concerned, else 1.
std::size_t line_of(const review::Finding& finding, const rules::RuleSet& rules);

}  // namespace satbo::report
