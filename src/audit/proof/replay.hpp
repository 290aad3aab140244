#pragma once

#include <vector>

#include "audit/gap.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Tampers with real rows as each gap says, and has the plain evaluator judge them. This gives each gap its
/// example. An unproved gap that is caught is left without one; a proved one that is caught is an internal
/// fault. Takes one more scan if the sample lacks rows for that and `may_scan`. Returns how many gaps got no
/// example for want of rows.
std::size_t replay(const std::vector<Gap*>& gaps, const Survey& survey, log::Log& log, bool may_scan,
                   bool numbered, std::size_t threads);

}  // namespace satbo::audit
