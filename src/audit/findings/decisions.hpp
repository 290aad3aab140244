#pragma once

#include <vector>

#include "audit/findings/finding.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Gathers the leads that have proofs into findings, one for each decision, with their fields.
std::vector<Finding> gather_decisions(std::vector<Lead> leads, const Survey& survey);

/// Gives each gap to the finding whose patches close it, if there is one.
void attach_gaps(std::vector<Finding>& findings, const std::vector<Gap>& gaps);

}  // namespace satbo::audit
