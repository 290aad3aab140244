#pragma once

#include <vector>

#include "audit/findings/lead.hpp"
#include "audit/tables/dependency.hpp"

namespace satbo::audit {

/// Makes a lead of each relation, table and single hole, and judges whether it is policy or habit.
std::vector<Lead> gather_leads(const Survey& survey, const std::vector<Hole>& holes, DependencySearch tables,
                               const std::vector<std::size_t>& fields);

}  // namespace satbo::audit
