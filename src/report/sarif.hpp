#pragma once

#include <string>
#include <vector>

#include "log/verdicts.hpp"
#include "review/lint.hpp"
#include "review/triage.hpp"

// SARIF 2.1.0, for code scanning. Results point at lines of the rule file and quote no row of the log.
namespace satbo::report {

std::string lint_sarif(const review::Lint& lint, const rules::RuleSet& rules);
std::string check_sarif(const log::VerdictCounts& counts, const rules::RuleSet& rules);
/// A result for each finding, and for each gap that belongs to none. Those that the baseline knows are no
/// results.
std::string audit_sarif(const audit::Report& report, const review::Triage& triage, bool with_shallow);

}  // namespace satbo::report
