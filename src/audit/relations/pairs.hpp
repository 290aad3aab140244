#pragma once

#include <vector>

#include "audit/relations/scope.hpp"

namespace satbo::audit {

/// Whether it makes sense to hold the two against each other at all.
bool are_comparable(const Axis& first, const Axis& second);

/// Where two fields are equal, in order, or of the same sign.
std::vector<Scoped> relate_pair(const Axis& first, const Axis& second, const ScopeFinder& scopes,
                                double claims);

}  // namespace satbo::audit
