#pragma once

#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"

// An ALLOW overrides every rule, the patches too. So it is a hole of its own, and only narrowing it closes
// that.
namespace satbo::audit {

/// A lead for each rule that an ALLOW waives though its traffic keeps to it. `fields` may be tampered with.
std::vector<Lead> waived_rules(const Survey& survey, const std::vector<std::size_t>& fields);

/// Each ALLOW that could let through what the patches reject, narrowed so that it can't.
std::vector<rules::Rule> narrowed_allows(const rules::RuleSet& set, const std::vector<rules::Rule>& patches);

}  // namespace satbo::audit
