#pragma once

#include <map>

#include "audit/budget/allowance.hpp"
#include "audit/report.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Counts the report's gaps that aren't counted yet, a batch for each field in each round, and notes the
/// progress. `sat-bo` leaves the choice to the paper's loop; otherwise the widest go first. The `riders` are
/// counted in the first round.
void count_in_rounds(Report& report, std::vector<Gap*> riders, const Survey& survey, log::Log& log,
                     Allowance& allowance, const Settings& settings);

/// For each field, the best gap and the most that any could cover. `unsearched` is HoleSearch's.
std::vector<FieldBound> field_bounds(const Report& report, const std::map<std::size_t, Count>& unsearched,
                                     const Survey& survey, double tolerance);

}  // namespace satbo::audit
