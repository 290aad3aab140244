#pragma once

#include <vector>

#include "audit/survey/axis.hpp"

namespace satbo::audit {

/// `code LIKE 'C%'` for each way in which a code with too many values to list can begin, if those are few.
std::vector<rules::Expr> telling_prefixes(const Axis& axis);

}  // namespace satbo::audit
